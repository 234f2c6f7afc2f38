"""Questions about a loan on a day. A day before its last payment is answered as of that payment."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from formulas.dates import ONE_DAY
from formulas.events import Effect, Payment, Reduction
from formulas.late import owed_on_row
from formulas.money import ZERO, cents, exact
from formulas.quotes import payoff
from formulas.rows import Row, totals_of
from formulas.servicing import apply
from formulas.state import NOTHING, LoanState, Parts


class RowProgress(StrEnum):
    PAID = auto()
    OVERDUE = auto()
    DUE = auto()  # On that very day.
    PARTIAL = auto()  # Not yet due, and part paid.
    PENDING = auto()


@dataclass(frozen=True, slots=True)
class RowStatus:
    """Once a row is paid, `paid_on` is the day it was completed and `days_late` how late that was."""

    number: int
    row: Row
    status: RowProgress
    paid: Parts
    unpaid: Parts
    days_late: int
    paid_on: date | None


@dataclass(frozen=True, slots=True)
class PrepaymentOption:
    reduce: Reduction
    rows: tuple[Row, ...]
    installment: Decimal
    ends_on: date
    interest_saved: Decimal
    is_dearer: bool = False  # It would raise the instalment, so it is not offered.

    @property
    def left_to_pay(self) -> Decimal:
        return totals_of(self.rows).total

    @property
    def balance(self) -> Decimal:
        return self.rows[0].opening

    @property
    def is_wasteful(self) -> bool:
        """Whether the fees of these rows are more than the balance that they repay."""
        return totals_of(self.rows).charges_total > self.balance


def due(state: LoanState, on: date) -> Parts:
    """All that has fallen due by a day, that day's instalment included."""
    on = max(on, state.last_on)
    fallen = range(state.cleared, state.running_index(on + ONE_DAY))
    return sum((owed_on_row(state, index, on) for index in fallen), NOTHING)


def days_late(state: LoanState, on: date) -> int:
    return max(0, (max(on, state.last_on) - state.late_after(state.next_due_on)).days) if state.next_due_on else 0


@exact
def accrued_interest(state: LoanState, on: date) -> Decimal:
    """Interest earned by a day and not yet paid, without late charges."""
    quote = payoff(state, on)
    if quote.row is None:
        return quote.overdue.interest
    earned = quote.interest + Parts.deferred_in(quote.row).interest
    return quote.overdue.interest + max(ZERO, earned - state.paid_from(state.running_index(quote.on)).interest)


def row_statuses(state: LoanState, on: date) -> list[RowStatus]:
    on, statuses = max(on, state.last_on), []
    for index, row in enumerate(state.rows):
        account, number = state.account(index), state.number_of(index)
        paid = account.paid + account.deferred
        if index < state.cleared:
            late = max(0, ((account.paid_on or row.due_on) - state.late_after(row.due_on)).days)
            statuses.append(RowStatus(number, row, RowProgress.PAID, paid, NOTHING, late, account.paid_on))
            continue
        unpaid = owed_on_row(state, index, on)
        if not unpaid.total:
            status = RowProgress.PAID
        elif row.due_on <= on:
            status = RowProgress.OVERDUE if state.late_after(row.due_on) < on else RowProgress.DUE
        else:
            status = RowProgress.PARTIAL if account.paid_on else RowProgress.PENDING
        late = (on - state.late_after(row.due_on)).days if status == RowProgress.OVERDUE else 0
        statuses.append(RowStatus(number, row, status, paid, unpaid, late, None))
    return statuses


@exact
def prepayment_options(state: LoanState, payment: Payment) -> tuple[PrepaymentOption, ...] | None:
    """The shorter term and then the lower instalment, or None if the payment is no prepayment."""
    options, levels, interest = [], [], totals_of(state.rows).interest
    for reduce in Reduction:
        after, outcome = apply(state, replace(payment, reduce=reduce))
        if outcome.kind != Effect.PREPAYMENT:
            return None
        rows = after.rows[after.running_index(payment.on) + 1 :]
        saved = interest - totals_of(after.rows).interest
        levels.append(after.level)
        rises = (
            cents(levels[-1]) > cents(levels[0])
            or rows[0].total > state.rows[state.running_index(rows[0].due_on)].total
        )
        is_dearer = rises and reduce == Reduction.INSTALLMENT
        options.append(PrepaymentOption(reduce, rows, rows[0].total, rows[-1].due_on, saved, is_dearer))
    return tuple(options)
