"""Whether a tariff and a loan's terms make sense, alone and together."""

from collections.abc import Iterator
from decimal import Decimal
from typing import get_args

from formulas.errors import Problem, gettext_noop, problem
from formulas.limits import (
    MAX_CHARGES,
    MAX_INSTALLMENTS,
    MAX_TEM,
    MAX_YEARS,
    check_amount,
    check_choice,
    check_count,
    check_date,
    check_rate,
)
from formulas.money import ZERO, add_up, cents
from formulas.rates import YEAR_DAYS, MoratoryMethod
from formulas.terms import (
    AVERAGED,
    CONSTANT_PRINCIPAL,
    CURRENCIES,
    INSTALLMENT_METHODS,
    PRECISIONS,
    ROUNDING_MODES,
    ROUNDING_STEPS,
    SKIPS,
    TCEA_METHODS,
    Accrual,
    Basis,
    Charge,
    ChargePeriod,
    DayCount,
    LoanTerms,
    MoratoryBase,
    Tariff,
    UpfrontPaid,
    WaitingInterest,
)

_LONGEST = 10 * YEAR_DAYS
_HUNDRED = Decimal(100)
_MAX_EXCHANGE_RATE = Decimal(1000)
_MOST_TOLERANCE_DAYS = 90
_CHOICES = {
    "days": get_args(DayCount),
    "installment": INSTALLMENT_METHODS,
    "precision": PRECISIONS,
    "tcea": TCEA_METHODS,
    "interest": get_args(Accrual),
    "waiting_interest": get_args(WaitingInterest),
}


def tariff_problems(tariff: Tariff) -> Iterator[Problem]:
    if tariff.tem is None:
        yield from check_rate("tariff.tea", tariff.tea)
    else:
        yield from check_rate("tariff.tem", tariff.tem, most=MAX_TEM)
    for name, choices in _CHOICES.items():
        if (chosen := getattr(tariff, name)) not in choices:
            yield from check_choice(f"tariff.{name}", chosen, choices)
    if tariff.days == "thirty" and tariff.frequency != "monthly":
        yield problem("tariff.days", gettext_noop("Only a monthly loan can count 30 days in every instalment."))
    if tariff.frequency != "monthly" and not (isinstance(tariff.frequency, int) and 1 <= tariff.frequency <= _LONGEST):
        template = gettext_noop("The frequency is monthly, or a number of days from 1 to %(most)s.")
        yield problem("tariff.frequency", template, most=_LONGEST)
    if tariff.tem_decimals is not None:
        yield from check_count("tariff.tem_decimals", tariff.tem_decimals, 2, 12)
    for index, skipped in enumerate(tariff.skip):
        yield from check_choice(f"tariff.skip[{index}]", skipped, SKIPS)
    yield from check_count("tariff.tolerance_days", tariff.tolerance_days, 0, _MOST_TOLERANCE_DAYS)
    if tariff.installment == AVERAGED and tariff.precision == "carried":
        yield problem("tariff.precision", gettext_noop("Averaged charges need every row rounded to the cent."))
    if tariff.rounding:
        yield from check_choice("tariff.rounding.step", tariff.rounding.step, ROUNDING_STEPS)
        yield from check_choice("tariff.rounding.mode", tariff.rounding.mode, ROUNDING_MODES)
    if tariff.moratory:
        yield from check_rate("tariff.moratory.rate", tariff.moratory.rate)
        yield from check_choice("tariff.moratory.method", tariff.moratory.method, get_args(MoratoryMethod))
        yield from check_choice("tariff.moratory.base", tariff.moratory.base, get_args(MoratoryBase))
    if len(tariff.charges) > MAX_CHARGES:
        yield problem("tariff.charges", gettext_noop("A tariff has at most %(most)s charges."), most=MAX_CHARGES)
        return
    for index, charge in enumerate(tariff.charges):
        path = f"tariff.charges[{index}]"
        if any(charge.code == earlier.code for earlier in tariff.charges[:index]):
            yield problem(f"{path}.code", gettext_noop("Another charge already has this code."))
        yield from _charge_problems(path, charge)


def _charge_problems(path: str, charge: Charge) -> Iterator[Problem]:
    if not charge.code.strip():
        yield problem(f"{path}.code", gettext_noop("Give the charge a code."))
    yield from check_choice(f"{path}.basis", charge.basis, get_args(Basis))
    yield from check_choice(f"{path}.period", charge.period, get_args(ChargePeriod))
    if charge.period == "upfront":
        yield from check_choice(f"{path}.paid", charge.paid, get_args(UpfrontPaid))
        if charge.basis not in ("amount", "fixed"):
            yield problem(f"{path}.basis", gettext_noop("A single premium is a fixed amount, or a rate on the amount."))
    elif charge.paid is not None:
        yield problem(f"{path}.paid", gettext_noop("Only a single premium is deducted or financed."))
    if charge.basis == "fixed" and charge.amount is None:
        yield problem(f"{path}.amount", gettext_noop("A fixed charge needs its amount."))
    if charge.basis in get_args(Basis) and charge.basis != "fixed" and charge.rate is None:
        yield problem(f"{path}.rate", gettext_noop("This charge needs its rate."))
    if charge.rate is not None:
        yield from check_rate(f"{path}.rate", charge.rate, most=_HUNDRED)
    for name in ("amount", "minimum", "insured_value"):
        if (value := getattr(charge, name)) is not None:
            yield from check_amount(f"{path}.{name}", value, least=ZERO)
    if charge.basis == "vehicle":
        yield from check_rate(f"{path}.igv", charge.igv, most=_HUNDRED)
        yield from check_amount(f"{path}.issue_fee", charge.issue_fee, least=ZERO)
        if not (charge.exchange_rate.is_finite() and 0 < charge.exchange_rate <= _MAX_EXCHANGE_RATE):
            template = gettext_noop("The exchange rate must be above zero and at most %(most)s.")
            yield problem(f"{path}.exchange_rate", template, most=_MAX_EXCHANGE_RATE)


def terms_problems(terms: LoanTerms) -> Iterator[Problem]:
    """Figures are compared with each other only once each is known to be sound."""
    yield from (found := list(_own_problems(terms)))
    if found:
        return
    if terms.tariff.charges and terms.received <= 0:
        yield problem("amount", gettext_noop("What is deducted from the disbursement would take all of it."))
    if terms.is_shaped:
        yield from _plan_problems(terms) if terms.plan else _shape_problems(terms)


def _shape_problems(terms: LoanTerms) -> Iterator[Problem]:
    if terms.rows:
        yield problem(
            "interest_only" if terms.interest_only else "double_in",
            gettext_noop("The rows already say this. Leave it out."),
        )
    if not 0 <= terms.interest_only < terms.installments:
        template = gettext_noop("Give from 0 to %(most)s: the last instalment must repay principal.")
        yield problem("interest_only", template, most=terms.installments - 1)
    for index, month in enumerate(terms.double_in):
        yield from check_count(f"double_in[{index}]", month, 1, 12)
    if terms.double_in and terms.tariff.frequency != "monthly":
        yield problem("double_in", gettext_noop("Only a monthly loan can have double instalments."))
    if terms.double_in and terms.tariff.installment in (CONSTANT_PRINCIPAL, "annuity_plus_first_charges"):
        yield problem("double_in", gettext_noop("This way of finding the instalment cannot double any."))


def _plan_problems(terms: LoanTerms) -> Iterator[Problem]:
    for name in ("interest_only", "double_in", "first_due_on", "level", "rows"):
        if getattr(terms, name):
            yield problem(name, gettext_noop("A free schedule already says this. Leave it out."))
    if terms.tariff.days == "thirty":
        yield problem("plan", gettext_noop("A free schedule counts real days, and this tariff counts 30 in every row."))
    found, previous = [], terms.disbursed_on
    for index, row in enumerate(terms.plan):
        due_on, principal = row.due_on, row.principal
        found += [
            *check_date(f"plan[{index}].due_on", due_on),
            *check_amount(f"plan[{index}].principal", principal, least=ZERO),
        ]
        if due_on <= previous:
            template = gettext_noop("%(day)s must fall after %(on)s.")
            found.append(problem(f"plan[{index}].due_on", template, day=due_on, on=previous))
        previous = due_on
    yield from found
    if found:
        return
    if (planned := add_up(row.principal for row in terms.plan)) not in (terms.amount, terms.principal):
        template = gettext_noop("Its principals add up to %(principal)s, and the amount is %(amount)s.")
        yield problem("plan", template, principal=cents(planned), amount=cents(terms.amount))
    elif not terms.plan[-1].principal:
        yield problem("plan", gettext_noop("The last row must repay some principal."))
    if (previous - terms.disbursed_on).days > MAX_YEARS * 365.25:
        yield problem("plan", gettext_noop("A loan cannot last more than %(years)s years."), years=MAX_YEARS)


def _own_problems(terms: LoanTerms) -> Iterator[Problem]:
    yield from check_amount("amount", terms.amount)
    yield from check_choice("currency", terms.currency, CURRENCIES)
    yield from check_date("disbursed_on", terms.disbursed_on)
    yield from check_count("rows" if terms.rows else "installments", terms.installments, 1, MAX_INSTALLMENTS)
    if terms.level is not None:
        yield from check_amount("level", terms.level)
    yield from check_rate("itf_rate", terms.itf_rate, most=_HUNDRED)
    if terms.first_due_on is not None:
        if terms.first_due_on <= terms.disbursed_on:
            template = gettext_noop("The first instalment must fall after the disbursement, on %(on)s.")
            yield problem("first_due_on", template, on=terms.disbursed_on)
        else:
            yield from check_date("first_due_on", terms.first_due_on)
    yield from tariff_problems(terms.tariff)
    for index, charge in enumerate(terms.tariff.charges):
        if charge.basis == "vehicle" and charge.insured_value is None:
            template = gettext_noop("Enter the insured value of the vehicle.")
            yield problem(f"tariff.charges[{index}].insured_value", template)
