"""What a disclosure makes happen to its typical loan: a late payment, a grace period, a prepayment and a payoff."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from formulas.dates import add_months
from formulas.errors import Invalid
from formulas.events import Intent, Payment
from formulas.money import exact, round_to_step
from formulas.position import PrepaymentOption, prepayment_options
from formulas.quotes import payoff
from formulas.schedule import Schedule, build_schedule
from formulas.servicing import ADVANCE_LIMIT, apply
from formulas.state import LoanState, open_loan
from formulas.terms import LoanTerms

_GRACE_PERIODS = 2
_SHORTEST_GRACE = 14


@dataclass(frozen=True, slots=True)
class Prepayment:
    before: LoanState
    payment: Payment
    options: tuple[PrepaymentOption, ...]


def paid_on_time(terms: LoanTerms, schedule: Schedule, count: int) -> LoanState:
    """The loan once its first `count` instalments were paid, each on its date."""
    state = open_loan(terms, schedule)
    for row in schedule.rows[:count]:
        if row.total:
            state, _outcome = apply(state, Payment(row.due_on, row.total))
    return state


def with_grace(terms: LoanTerms, schedule: Schedule, most_days: int | None) -> tuple[LoanTerms, Schedule] | None:
    """The loan with a later first date, at most so many days from the disbursement. None if there is no such date."""
    first, days = schedule.rows[0].due_on, terms.tariff.period_days
    if terms.tariff.frequency == "monthly":
        later = add_months(terms.first_due_on or first, _GRACE_PERIODS)
    else:
        later = first + timedelta(days=max(_GRACE_PERIODS * days, _SHORTEST_GRACE))
    if most_days:
        later = min(later, terms.disbursed_on + timedelta(days=most_days))
    if later > first and not terms.plan:
        with suppress(Invalid):
            graced = replace(terms, first_due_on=later)
            return graced, build_schedule(graced)
    return None


def mid_period(state: LoanState) -> date:
    """Halfway to the next instalment. A period of one day has no such date, and gives its due date."""
    row = state.rows[state.cleared]
    return row.due_on - timedelta(days=min((row.days + 1) // 2, row.days - 1))


@exact
def prepayment_of(state: LoanState, amount: Decimal | None, on: date) -> Prepayment | None:
    """Of this amount if that makes a prepayment on this day, and otherwise of a round one that does."""
    row, whole = state.rows[state.cleared], payoff(state, on).total
    half = (whole + row.total) / 2 if on == row.due_on else whole / 2
    usual = min(half, row.total * (ADVANCE_LIMIT + 2))
    for size in filter(None, (amount, round_to_step(usual, Decimal(10) ** usual.adjusted(), "down"), half // 1)):
        payment = Payment(on, size, Intent.PREPAYMENT)
        if (options := prepayment_options(state, payment)) and not options[-1].is_dearer:
            return Prepayment(state, payment, options)
    return None
