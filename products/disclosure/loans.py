"""The tariff and the typical operation of an individual or group loan, paid on time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from core.pages.charts import Chart, Series, stacked_bars
from formulas.explain.charges import Names, upfront_steps
from formulas.explain.group import group_row_steps
from formulas.explain.installment import installment_steps
from formulas.explain.rates import itf_step, rate_steps
from formulas.explain.rows import cell_steps, row_steps
from formulas.explain.steps import Step
from formulas.explain.tcea import tcea_steps
from formulas.group import group_schedule
from formulas.money import CENT, ZERO, cents
from formulas.rows import Row, Unrounded
from formulas.schedule import build_schedule
from formulas.servicing import ADVANCE_LIMIT
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL
from products.conditions import ListedCharge
from products.disclosure import claims, events, shapes
from products.disclosure.schedules import printed, shortened
from products.disclosure.telling import Telling
from products.models import TariffVersion
from products.pricing.offers import Offer, Pricer, typical_offer, typical_request

# Of a longer schedule, the rest is left out but for the last row.
_MOST_ROWS = 36


def loan_document(version: TariffVersion) -> tuple[str, dict[str, Any]]:
    """The passages are told in the order in which the template prints them."""
    offer, tell = typical_offer(version), Telling()
    terms, schedule, typical = offer.terms, offer.schedule, version.typical_loan
    names = {listed.charge.code: listed.name for listed in offer.listed_charges}
    members = (typical.members or version.loan.min_members or 1) if version.product.is_group else 0
    others = [listed for listed in version.loan.charges if listed not in offer.listed_charges]
    disbursement_itf = replace(itf_step(terms.principal, terms.tax_rate()), title="ITF del desembolso")
    charges_named = claims.charges_named(offer.listed_charges)
    return "products/disclosure/loan.html", {
        "conditions": version.loan,
        "typical": typical,
        "terms": terms,
        "tariff": terms.tariff,
        "schedule": schedule,
        "row_charges": terms.tariff.row_charges,
        "charges_named": charges_named,
        "optional_charges": claims.optional_charges(offer.listed_charges),
        "insured_value": max((charge.insured_value or ZERO for charge in terms.tariff.charges), default=ZERO),
        "advance_limit": ADVANCE_LIMIT,
        **claims.about(version),
        "in_hand": terms.received - disbursement_itf.result.value,
        "largest": max(row.total for row in schedule.rows),
        "chart": _chart(offer, charges_named),
        "upfront_steps": tell(upfront_steps(terms, names)),
        "disbursement_itf": disbursement_itf,
        "rate_steps": tell(rate_steps(terms.tariff)),
        "installment_steps": tell(installment_steps(terms, names)),
        "first_row_steps": tell(_first_row_steps(offer, names)),
        "before_booking": _before_booking(schedule.rows),
        "other_charges": [example for listed in others if (example := _other_charge(version, listed))],
        "before_rounding": _before_rounding(offer, names),
        "table": printed(schedule.rows, names, only=range(_MOST_ROWS)),
        "shapes": shapes.examples(offer, names, tell),
        "tcea_steps": tell(tcea_steps(terms.tariff, schedule.rows, upfront=schedule.upfront)),
        "group": _group(offer, names, members, tell) if members else None,
        "late": events.late_payment(offer, members, tell),
        "late_rules": _late_rules(version),
        "grace": events.grace_period(offer, names, tell),
        "prepayments": events.prepayments(offer, names, members, tell),
        "payoffs": events.payoffs(offer, names, members, tell),
    }


def _chart(offer: Offer, charges_named: str) -> Chart:
    rows = offer.schedule.rows
    series = [Series("Capital", [row.principal for row in rows]), Series("Interés", [row.interest for row in rows])]
    if offer.terms.tariff.row_charges:
        series.append(Series(charges_named.capitalize(), [row.charges_total for row in rows]))
    labels = [f"N.º {number}" for number in range(1, len(rows) + 1)]
    return stacked_bars("A qué se destina cada cuota", labels, series, currency=offer.terms.currency)


def _first_row_steps(offer: Offer, names: Names) -> list[Step]:
    terms, rows = offer.terms, offer.schedule.rows
    return row_steps(terms, rows, 0, names) + (cell_steps(terms, rows, 0, "itf") if terms.tax_rate() else [])


def _before_booking(rows: Sequence[Row]) -> list[tuple[int, Unrounded]]:
    """The second and last rows as a spreadsheet has them, where booking moves a cent. The first has its steps."""
    return [
        (number, worked)
        for number, row in enumerate(rows, 1)
        if number in (2, len(rows)) and number > 1 and (worked := row.unrounded)
        if (cents(worked.principal), cents(worked.interest)) != (row.principal, row.interest)
    ]


def _other_charge(version: TariffVersion, listed: ListedCharge) -> dict[str, Any] | None:
    """A charge for another currency or frequency, worked on the typical operation changed to bear it."""
    request = typical_request(version)
    request = replace(
        request,
        currency=listed.currency or request.currency,
        frequency=listed.frequency or request.frequency,
        first_due_on=None,
    )
    try:
        offer = Pricer(historic=True).price_under(version, request)
    except ValidationError:
        # The typical operation lacks what this charge needs, such as a vehicle. The tariff's table still states it.
        return None
    code, rows = listed.charge.code, offer.schedule.rows
    index = next((index for index, row in enumerate(rows) if row.charges.get(code)), 0)
    if listed.charge.period == "upfront":
        steps = upfront_steps(offer.terms, version.charge_names)
    else:
        steps = cell_steps(offer.terms, rows, index, "charges", {code: listed.name}, code=code)
    return {"listed": listed, "terms": offer.terms, "number": index + 1, "row": rows[index], "steps": steps}


def _before_rounding(offer: Offer, names: Names) -> dict[str, Any] | None:
    tariff = offer.terms.tariff
    if (
        tariff.rounding is None
        or tariff.rounding.step == CENT
        or offer.terms.plan
        or tariff.installment in (AVERAGED, CONSTANT_PRINCIPAL)
    ):
        return None
    unrounded = build_schedule(replace(offer.terms, tariff=replace(tariff, rounding=None)))
    return {"level": unrounded.level, "table": shortened(unrounded.rows, names, 0)}


def _group(offer: Offer, names: Names, members: int, tell: Telling) -> dict[str, Any]:
    summed = group_schedule(offer.terms.tariff, [offer.schedule] * members)
    return {
        "size": members,
        "schedule": summed,
        "table": printed(summed.rows, names, only=range(_MOST_ROWS)),
        "sum_steps": group_row_steps([offer.schedule.rows[0]] * members),
        "tcea_steps": tell(tcea_steps(offer.terms.tariff, summed.rows, upfront=summed.upfront)),
    }


def _late_rules(version: TariffVersion) -> list[dict[str, Any]]:
    """Each change of the late-payment rules, or nothing if they never changed."""
    by_date = {each.effective_from: each.loan for each in [*version.product.approved_versions(), version]}
    changes: list[dict[str, Any]] = []
    for since, conditions in sorted(by_date.items()):
        rules = {"overdue_interest": conditions.overdue_interest, "moratory": conditions.moratory}
        if not changes or changes[-1]["rules"] != rules:
            changes.append({"since": since, "rules": rules, "current": False})
        changes[-1]["current"] |= since == version.effective_from
    return changes if len(changes) > 1 else []
