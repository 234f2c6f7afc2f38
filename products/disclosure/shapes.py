"""The typical loan with each shape that its tariff allows, and that it does not have itself."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from formulas.errors import Invalid
from formulas.explain.charges import Names
from formulas.explain.installment import installment_steps
from formulas.explain.rows import cell_steps
from formulas.money import ZERO
from formulas.rows import Shape
from formulas.schedule import build_schedule
from formulas.terms import LoanTerms, PlannedRow
from products.disclosure.schedules import shortened
from products.disclosure.telling import Telling, one_way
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


def examples(offer: Offer, names: Names, tell: Telling) -> list[dict[str, Any]]:
    found = []
    for shape, terms in _variants(offer):
        try:
            schedule = build_schedule(terms)
        except Invalid:
            continue  # It needs another frequency. The tariff's table still states the rule.
        rows = schedule.rows
        if shaped := [at for at, row in enumerate(rows) if row.shape == shape]:
            # After the last row of interest alone comes the first that repays.
            index = shaped[-1 if shape == Shape.INTEREST_ONLY else 0]
            example = {"shape": shape.value, "terms": terms, "schedule": schedule, "number": index + 1}
            example["steps"] = tell(
                [*one_way(installment_steps(terms, names)), *cell_steps(terms, rows, index, "principal", names)]
            )
            found.append(example | {"table": shortened(rows, names, index, marked=index)})
    return found
