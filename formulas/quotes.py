"""What it takes to cancel a loan on a day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from formulas.cuts import payoff_row
from formulas.late import owed_on_row
from formulas.money import ZERO, exact, itf
from formulas.rows import Row
from formulas.state import NOTHING, LoanState, Parts


@dataclass(frozen=True, slots=True)
class PayoffQuote:
    """`principal`, `interest` and `charges` are those of `row`, the cut running row, if any row is left to cut."""

    on: date
    total: Decimal
    itf: Decimal
    overdue: Parts
    principal: Decimal = ZERO
    interest: Decimal = ZERO
    charges: Decimal = ZERO
    paid_ahead: Decimal = ZERO
    row: Row | None = None

    @property
    def deferred(self) -> Decimal:
        return self.row.deferred_total if self.row else ZERO


@exact
def payoff(state: LoanState, on: date, itf_rate: Decimal | None = None) -> PayoffQuote:
    on = max(on, state.last_on)
    running, tax_rate = state.running_index(on), state.terms.tax_rate(itf_rate)
    overdue = sum((owed_on_row(state, index, on) for index in range(state.cleared, running)), NOTHING)
    if state.settled or running == len(state.rows):
        return PayoffQuote(on, overdue.total, itf(overdue.total, tax_rate), overdue)
    ahead = state.paid_from(running).total
    row = payoff_row(state, running, on, ahead)
    total = overdue.total + row.total - ahead
    return PayoffQuote(
        on, total, itf(total, tax_rate), overdue, row.principal, row.interest, row.charges_total, ahead, row
    )
