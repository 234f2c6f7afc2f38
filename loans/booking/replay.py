"""Where a loan stands, as a pure function of its signed schedule and its movements."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, Self, assert_never

from formulas.dates import ONE_DAY
from formulas.events import Intent, Outcome, Payment, Reduction, Waiver
from formulas.late import owed_on_row, unpaid_installment
from formulas.money import ZERO
from formulas.position import accrued_interest, days_late, due
from formulas.quotes import payoff
from formulas.schedule import Schedule
from formulas.servicing import apply
from formulas.state import NOTHING, LoanState, open_loan
from formulas.storage import dump_state, load_reschedule, load_schedule, load_state, load_terms
from formulas.terms import LoanTerms
from ledger.models import Receipt
from loans.models import SPLIT, Loan, Movement

Kind = Movement.Kind


class Ageing(NamedTuple):
    """The columns that change as days pass."""

    days_late: int = 0
    accrued_interest: Decimal = ZERO
    overdue_amount: Decimal = ZERO
    overdue_principal: Decimal = ZERO


def ageing(state: LoanState, on: date) -> Ageing:
    late = days_late(state, on)
    overdue = due(state, on) if late else NOTHING
    if late and (index := state.running_index(on)) < state.running_index(on + ONE_DAY):
        overdue -= owed_on_row(state, index, on)
    return Ageing(late, accrued_interest(state, on), overdue.total, overdue.principal)


@dataclass(frozen=True)
class Standing:
    """A loan after some movements: the engine's state, and what the engine does not know, such as a write-off."""

    state: LoanState
    last_moved_on: date
    closed_on: date | None = None
    written_off: Decimal | None = None
    recovered: Decimal = ZERO
    owed_to_client: Decimal = ZERO
    rescheduled_on: date | None = None
    refinanced_on: date | None = None

    @classmethod
    def at_signing(cls, terms: LoanTerms, schedule: Schedule) -> Self:
        return cls(open_loan(terms, schedule), terms.opens_on)

    @classmethod
    def stored_in(cls, loan: Loan) -> Self:
        assert loan.state is not None
        assert loan.last_moved_on is not None
        state = load_state(load_terms(loan.terms), loan.state)
        ending = (loan.closed_on, loan.written_off, loan.recovered, loan.owed_to_client)
        return cls(state, loan.last_moved_on, *ending, loan.rescheduled_on, loan.refinanced_on)

    @property
    def status(self) -> Loan.Status:
        if self.written_off is not None:
            return Loan.Status.WRITTEN_OFF
        return Loan.Status.PAID if self.state.settled else Loan.Status.ACTIVE

    @property
    def balance(self) -> Decimal:
        return self.state.balance if self.written_off is None else ZERO

    @property
    def left_to_recover(self) -> Decimal:
        """All that was owed on the day of the write-off, less what has come in since."""
        if self.written_off is None or self.closed_on is None:
            return ZERO
        return max(ZERO, payoff(self.state, self.closed_on).total - self.recovered)

    @property
    def is_cleared(self) -> bool:
        """The client owes nothing: the loan is paid off, or all that was written off has been recovered."""
        return self.state.settled if self.written_off is None else not self.left_to_recover

    def columns(self, as_of: date) -> dict[str, Any]:
        """What the loan's row stores."""
        state, live = self.state, self.status == Loan.Status.ACTIVE
        return {
            "status": self.status,
            "state": dump_state(state),
            "last_moved_on": self.last_moved_on,
            "closed_on": self.closed_on,
            "rescheduled_on": self.rescheduled_on,
            "refinanced_on": self.refinanced_on,
            "tea": state.terms.tariff.printed_tea,
            "balance": self.balance,
            "written_off": self.written_off,
            "recovered": self.recovered,
            "owed_to_client": self.owed_to_client,
            "next_due_on": state.next_due_on if live else None,
            "next_due_amount": unpaid_installment(state, state.cleared) if live else ZERO,
            "as_of": as_of,
            **(ageing(state, as_of) if live else Ageing())._asdict(),
        }


NOT_DISBURSED: dict[str, Any] = {
    "status": Loan.Status.APPROVED,
    **dict.fromkeys(["state", "last_moved_on", "closed_on", "written_off", "next_due_on", "as_of"]),
    **dict.fromkeys(["rescheduled_on", "refinanced_on"]),
    **dict.fromkeys(["balance", "recovered", "owed_to_client", "next_due_amount"], ZERO),
    **Ageing()._asdict(),
}


@dataclass(eq=False)
class Turn:
    """A movement, with the loan before and after it. Only what the engine applies has an outcome."""

    movement: Movement
    before: Standing
    after: Standing
    outcome: Outcome | None

    def split(self) -> dict[str, Any]:
        """The columns of the movement that follow from the history before it."""
        kind, outcome = self.movement.kind, self.outcome
        parts = outcome.parts if outcome else NOTHING
        if kind in (Kind.WRITE_OFF, Kind.RESTATEMENT):
            parts = replace(NOTHING, principal=self.before.balance - self.after.balance)
        by_charge = {code: f"{amount:f}" for code, amount in outcome.charges.items() if amount} if outcome else {}
        if kind == Kind.DISBURSEMENT:
            by_charge = {code: f"{amount:f}" for code, amount in self.after.state.terms.upfront.items() if amount}
        effect, excess = (outcome.kind.value, outcome.excess) if outcome else (str(kind), ZERO)
        if kind == Kind.RESTATEMENT:
            excess = self.after.owed_to_client - self.before.owed_to_client
        if kind == Kind.RESCHEDULE and self.movement.in_difficulty:
            effect = Receipt.Kind.REFINANCING.value
        return dict(zip(SPLIT, (effect, *parts.in_order(), by_charge, excess, self.after.balance), strict=True))


def payment_of(movement: Movement) -> Payment:
    later = movement.later_choice
    asked, chosen = (later, "") if later == Intent.ADVANCE else (movement.intent, later or movement.reduce)
    intent, reduce = Intent(asked) if asked else None, Reduction(chosen or Reduction.TERM)
    return Payment(movement.value_date, movement.amount, intent, reduce, movement.itf_rate)


def _restated(before: Standing, movement: Movement) -> Standing:
    """The loan starts again from what was stated. With no schedule, nothing is owed."""
    on, stated = movement.value_date, movement.details
    assert stated is not None
    if "schedule" in stated:
        schedule = load_schedule(stated["schedule"])
        state = replace(open_loan(schedule.agreements[-1].terms, schedule), excused=before.state.excused)
    else:
        state = replace(before.state, rows=(), accounts=(), cleared=0, last_on=on)
    closed_on = (before.closed_on or on) if state.settled else None
    owed = before.owed_to_client - Decimal(stated["not_overpaid"])
    return replace(before, state=state, closed_on=closed_on, owed_to_client=owed)


def take_turn(before: Standing, movement: Movement) -> Turn:
    on, outcome = movement.value_date, None
    after = replace(before, last_moved_on=on)
    if movement.in_difficulty:
        after = replace(after, rescheduled_on=on, refinanced_on=on)
    match kind := Kind(movement.kind):
        case Kind.PAYMENT | Kind.WAIVER:
            event = Waiver(on, movement.amount) if kind == Kind.WAIVER else payment_of(movement)
            state, outcome = apply(before.state, event)
            closed_on, owed = (
                before.closed_on or (on if state.settled else None),
                before.owed_to_client + outcome.excess,
            )
            after = replace(after, state=state, closed_on=closed_on, owed_to_client=owed)
        case Kind.WRITE_OFF:
            after = replace(after, written_off=before.balance, closed_on=on)
        case Kind.RECOVERY:
            after = replace(after, recovered=before.recovered + movement.amount)
        case Kind.REFUND:
            after = replace(after, owed_to_client=before.owed_to_client - movement.amount)
        case Kind.RESCHEDULE:
            state, outcome = apply(before.state, load_reschedule(on, movement.details or {}))
            after = replace(after, state=state, rescheduled_on=on)
        case Kind.RESTATEMENT:
            after = _restated(after, movement)
        case Kind.DISBURSEMENT | Kind.MOVE_IN:
            pass  # The standing at signing already has it.
        case _:
            assert_never(kind)
    return Turn(movement, before, after, outcome)


def replay(standing: Standing, movements: Iterable[Movement]) -> Iterator[Turn]:
    """From the standing at signing, in value-date order and then in the order of entry."""
    for movement in sorted(movements, key=lambda each: (each.value_date, each.sequence)):
        turn = take_turn(standing, movement)
        standing = turn.after
        yield turn
