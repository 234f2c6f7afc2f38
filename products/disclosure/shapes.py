"""The typical loan with each shape that its tariff allows, and that it does not have itself."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from formulas.errors import Invalid
from formulas.explain.charges import Names
from formulas.explain.installment import installment_steps
from formulas.explain.rows import row_steps
from formulas.money import ZERO
from formulas.rows import Shape
from formulas.schedule import build_schedule
from formulas.terms import LoanTerms, PlannedRow
from products.disclosure.schedules import printed
from products.pricing.offers import Offer

_BONUS_MONTHS = (7, 12)
_GRACE_ROWS = 2


def _variants(offer: Offer) -> Iterator[tuple[Shape, LoanTerms]]:
    conditions, terms, rows = offer.version.loan, offer.terms, offer.schedule.rows
    plain = replace(terms, interest_only=0, double_in=(), plan=())
    if conditions.most_interest_only and not terms.interest_only:
        count = min(_GRACE_ROWS, conditions.most_interest_only, terms.installments - 1)
        yield Shape.INTEREST_ONLY, replace(plain, interest_only=count)
    if conditions.allows_double and not terms.double_in:
        yield Shape.DOUBLE, replace(plain, double_in=_BONUS_MONTHS)
    if conditions.allows_plan and not terms.plan:
        halfway = [PlannedRow(rows[len(rows) // 2 - 1].due_on, ZERO)] if len(rows) > 1 else []
        plan = (*halfway, PlannedRow(rows[-1].due_on, terms.amount))
        yield Shape.PLANNED, replace(plain, plan=plan, installments=len(plan), first_due_on=None)


def examples(offer: Offer, names: Names) -> list[dict[str, Any]]:
    found = []
    for shape, terms in _variants(offer):
        try:
            schedule = build_schedule(terms)
        except Invalid:
            continue  # It needs another frequency. The tariff's table still states the rule.
        rows = schedule.rows
        if (index := next((at for at, row in enumerate(rows) if row.shape == shape), None)) is not None:
            example = {"shape": shape.value, "terms": terms, "schedule": schedule, "number": index + 1}
            example["steps"] = [*installment_steps(terms, names), *row_steps(terms, rows, index, names)]
            found.append(example | {"table": printed(rows, names, only=range(index - 1, index + 4), marked=index)})
    return found
