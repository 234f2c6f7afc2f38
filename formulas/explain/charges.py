"""Steps for insurance and fees."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from types import MappingProxyType

from formulas.charges import units_of, vehicle_premium
from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, Term, Text, amount, greater, number, percent, text
from formulas.explain.steps import Step, step
from formulas.money import ZERO
from formulas.rates import MONTH_DAYS
from formulas.rows import CutKind, Row
from formulas.terms import Charge, LoanTerms, Tariff

# What the client calls each charge, by its code.
Names = Mapping[str, str]
NO_NAMES: Names = MappingProxyType({})


RECEIVED = _("Amount received, before the ITF")
_PRINCIPAL = _("Principal, with what is financed")


def name_of(charge: Charge, names: Names) -> Text:
    return text("%(name)s", name=names.get(charge.code, charge.code))


def numbered(symbol: str, charge: Charge, tariff: Tariff) -> str:
    return f"{symbol}_{tariff.row_charges.index(charge) + 1}" if len(tariff.row_charges) > 1 else symbol


def charge_term(charge: Charge, tariff: Tariff, names: Names, value: Decimal) -> Term:
    return amount(numbered("G", charge, tariff), name_of(charge, names), value)


def charge_rate_term(charge: Charge, tariff: Tariff, names: Names) -> Term:
    meaning = text(_("Rate (%(name)s)"), name=name_of(charge, names))
    return percent(numbered("t", charge, tariff), meaning, charge.rate or ZERO)


def lent_term(terms: LoanTerms) -> Term:
    return amount("K", _("Amount lent"), terms.lent)


def upfront_steps(terms: LoanTerms, names: Names = NO_NAMES) -> list[Step]:
    """Each single premium, and then what they make of the principal and of what the client receives."""
    steps, lent = [], lent_term(terms)
    principal: Expression = lent
    received: Expression = lent
    for place, charge in enumerate((each for each in terms.tariff.charges if each.code in terms.upfront), 1):
        name = name_of(charge, names)
        result = amount(f"U_{place}" if len(terms.upfront) > 1 else "U", name, terms.upfront[charge.code])
        formula: Expression = amount("F", _("Fixed amount in the tariff"), charge.amount or ZERO)
        if charge.basis == "amount":
            formula = lent * percent("t_u", text(_("Rate (%(name)s)"), name=name), charge.rate or ZERO)
        if charge.minimum:
            formula = greater(formula, amount("G_min", _("Minimum charge"), charge.minimum))
        steps.append(step(name, result, formula, _("It is charged once, at the disbursement.")))
        principal, received = (
            (principal + result, received) if charge.paid == "financed" else (principal, received - result)
        )
    if principal is not lent:
        steps.append(step(_PRINCIPAL, principal_term(terms), principal))
    if received is not lent:
        steps.append(step(RECEIVED, amount("R", RECEIVED, terms.received), received))
    return steps


def principal_term(terms: LoanTerms) -> Term:
    return lent_term(terms) if terms.principal == terms.amount else amount("K_f", _PRINCIPAL, terms.principal)


def charge_steps(terms: LoanTerms, charge: Charge, row: Row, opening: Term, names: Names) -> list[Step]:
    """One charge of a row whose days and opening balance are its own."""
    tariff, steps = terms.tariff, []
    result = charge_term(charge, tariff, names, row.charges[charge.code])
    unit: Expression
    if charge.basis == "vehicle":
        steps.append(_premium_step(charge, terms.currency, names))
        unit = steps[0].result
    elif charge.basis == "fixed":
        unit = amount("F", _("Fixed amount in the tariff"), charge.amount or ZERO)
    else:
        unit = (opening if charge.basis == "balance" else lent_term(terms)) * charge_rate_term(charge, tariff, names)
    formula = _for_the_row(unit, charge, tariff, row)
    if formula is None:
        return [step(name_of(charge, names), result, None, _why_nothing(charge, row))]
    if charge.minimum:
        formula = greater(formula, amount("G_min", _("Minimum charge"), charge.minimum))
    if steps and formula is unit:  # The premium is the whole charge.
        return [replace(steps[0], title=name_of(charge, names), result=result)]
    return [*steps, step(name_of(charge, names), result, formula)]


def _for_the_row(unit: Expression, charge: Charge, tariff: Tariff, row: Row) -> Expression | None:
    """One unit times the units that the row bears, or None if it bears none."""
    if charge.period == "daily":
        return unit * (number("d", _("Days of the row"), row.days) / MONTH_DAYS) if row.days else None
    if charge.period == "monthly":
        months = units_of(charge, tariff, row.starts_on, row.due_on, row.days)
        if tariff.frequency == "monthly":
            return unit
        return unit * number("m", _("Changes of month during the row"), months) if months else None
    return share_borne(unit, row)


def share_borne(unit: Expression, row: Row) -> Expression | None:
    """Of a charge that comes once in each instalment. None if a cut row bears none of it."""
    if row.cut is None or row.cut.kind == CutKind.STAND_IN:
        return unit
    passed = (row.due_on - row.period_start).days
    if row.cut.kind == CutKind.EXTRA or passed <= 0:
        return None
    whole = number("D", _("Days of the whole period"), (row.cut.replaced.due_on - row.period_start).days)
    return unit * (number("p", _("Days of the period that have passed"), passed) / whole)


def _why_nothing(charge: Charge, row: Row) -> str:
    if charge.period == "monthly":
        return _("It is charged when the month changes, and the month does not change during this row.")
    if charge.period == "installment" and row.cut and row.cut.kind == CutKind.EXTRA:
        return _("It is charged once in each instalment, and this row is an extra payment.")
    return _("No day of this period has passed.")


def prices_currency(exchange_rate: Decimal | None, currency: str) -> str:
    """A vehicle's prices are in dollars, unless a loan in soles gives them at a rate of 1."""
    return currency if exchange_rate in (None, 1) else "USD"


def _premium_step(charge: Charge, currency: str, names: Names) -> Step:
    in_dollars = prices_currency(charge.exchange_rate, currency) == "USD"
    value = _("Insured value, in dollars") if in_dollars else _("Insured value, in soles")
    fee = _("Fee for issuing the policy, in dollars") if in_dollars else _("Fee for issuing the policy, in soles")
    yearly = (
        amount("VA", value, charge.insured_value or ZERO)
        * percent("t", _("Annual rate of the insurance"), charge.rate or ZERO)
        * (1 + percent("IGV", _("General sales tax"), charge.igv))
    ) + amount("DE", fee, charge.issue_fee)
    formula = yearly / 12
    if charge.exchange_rate != 1:
        formula *= number("TC", _("Exchange rate, in soles for a dollar"), charge.exchange_rate)
    title = text(_("%(name)s: monthly premium"), name=name_of(charge, names))
    return step(title, amount("PM", _("Monthly premium"), vehicle_premium(charge)), formula)
