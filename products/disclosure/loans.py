"""The tariff and the typical operation of an individual or group loan, paid on time."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from formulas.explain.charges import Names, upfront_steps
from formulas.explain.group import group_row_steps
from formulas.explain.installment import installment_steps
from formulas.explain.rates import itf_step, rate_steps
from formulas.explain.rows import cell_steps, row_steps
from formulas.explain.tcea import tcea_steps
from formulas.group import group_schedule
from formulas.money import CENT
from formulas.schedule import build_schedule
from formulas.servicing import ADVANCE_LIMIT
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL
from products.conditions import ListedCharge
from products.disclosure import events, shapes
from products.disclosure.schedules import printed
from products.models import TariffVersion
from products.pricing.offers import Offer, Pricer, typical_offer, typical_request

WEEK = 7


def loan_document(version: TariffVersion) -> tuple[str, dict[str, Any]]:
    offer = typical_offer(version)
    terms, schedule, typical = offer.terms, offer.schedule, version.typical_loan
    names = {listed.charge.code: listed.name for listed in offer.listed_charges}
    members = (typical.members or version.loan.min_members or 1) if version.product.is_group else 0
    others = [listed for listed in version.loan.charges if listed not in offer.listed_charges]
    return "products/disclosure/loan.html", {
        "conditions": version.loan,
        "typical": typical,
        "terms": terms,
        "tariff": terms.tariff,
        "schedule": schedule,
        "borne": offer.listed_charges,
        "dates_may_meet": any(each.every != "monthly" and int(each.every) < WEEK for each in version.loan.frequencies),
        "advance_limit": ADVANCE_LIMIT,
        "disbursement_itf": itf_step(terms.principal, terms.tax_rate()),
        "upfront_steps": upfront_steps(terms, names),
        "row_charges": terms.tariff.row_charges,
        "shapes": shapes.examples(offer, names),
        "rate_steps": rate_steps(terms.tariff),
        "installment_steps": installment_steps(terms, names),
        "worked_rows": _worked_rows(offer, names),
        "other_charges": [example for listed in others if (example := _other_charge(version, listed))],
        "before_rounding": _before_rounding(offer, names),
        "table": printed(schedule.rows, names),
        "tcea_steps": tcea_steps(terms.tariff, schedule.rows, upfront=schedule.upfront),
        "group": _group(offer, names, members) if members else None,
        "late": events.late_payment(offer, members),
        "late_rules": _late_rules(version),
        "grace": events.grace_period(offer, names),
        "prepayment": events.prepayment(offer, names, members),
        "payoffs": events.payoffs(offer, names, members),
    }


def _worked_rows(offer: Offer, names: Names) -> list[dict[str, Any]]:
    """The first row; the second, which starts from a lower balance; and the last, which takes what is left."""
    terms, rows = offer.terms, offer.schedule.rows
    worked = []
    for index in sorted({0, min(1, len(rows) - 1), len(rows) - 1}):
        tax = cell_steps(terms, rows, index, "itf") if index == 0 and terms.tax_rate() else []
        worked.append({"number": index + 1, "row": rows[index], "steps": row_steps(terms, rows, index, names) + tax})
    return worked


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
    return {"level": unrounded.level, "table": printed(unrounded.rows, names)}


def _group(offer: Offer, names: Names, members: int) -> dict[str, Any]:
    summed = group_schedule(offer.terms.tariff, [offer.schedule] * members)
    return {
        "members": range(1, members + 1),
        "size": members,
        "schedule": summed,
        "table": printed(summed.rows, names),
        "sum_steps": group_row_steps([offer.schedule.rows[0]] * members),
        "tcea_steps": tcea_steps(offer.terms.tariff, summed.rows, upfront=summed.upfront),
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
