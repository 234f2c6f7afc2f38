"""What is left to pay on one loan or on a group's, to set two schedules side by side."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.late import owed_on_row
from formulas.money import ZERO, add_up, exact
from formulas.state import LoanState


class Outlook(NamedTuple):
    """If what is overdue is paid on the day, and every other row on its date. `cost` is all but the principal."""

    overdue: Decimal
    installment: Decimal | None
    next_due_on: date | None
    installments: int
    ends_on: date
    cost: Decimal
    total: Decimal


@exact
def outlook(states: Sequence[LoanState], on: date) -> Outlook:
    by_date: dict[date, Decimal] = defaultdict(lambda: ZERO)
    for state in states:
        for index in range(state.cleared, len(state.rows)):
            by_date[state.rows[index].due_on] += owed_on_row(state, index, on).total
    next_due_on, total = min((day for day in by_date if day >= on), default=None), add_up(by_date.values())
    return Outlook(
        overdue=add_up(owed for day, owed in by_date.items() if day < on),
        installment=by_date[next_due_on] if next_due_on else None,
        next_due_on=next_due_on,
        installments=len(by_date),
        ends_on=max(by_date),
        cost=total - add_up(state.balance for state in states),
        total=total,
    )
