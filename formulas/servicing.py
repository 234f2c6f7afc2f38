"""Applying events to a loan. Its state is a pure function of its signed schedule and its events."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from formulas.cuts import costs_of, cut_row, payoff_row, rows_after, running_installment, with_total
from formulas.dates import ONE_DAY
from formulas.errors import Problem, gettext_noop, problem, refusal, refuse_any
from formulas.events import Allocation, Effect, Event, Intent, Outcome, Payment, Reschedule, Waiver, event_problems
from formulas.late import owed_on_row, own_debt
from formulas.limits import MAX_PAYMENTS
from formulas.money import ZERO, cents, exact, itf
from formulas.quotes import payoff
from formulas.rescheduling import reschedule
from formulas.rows import CutKind, Row
from formulas.state import NOTHING, UNTOUCHED, LoanState, Parts, RowAccount, charges_paid, count_cleared

# Up to this many running instalments, a payment is an advance unless the client asks otherwise.
ADVANCE_LIMIT = 2


@exact
def apply(state: LoanState, event: Event) -> tuple[LoanState, Outcome]:
    """Apply an event dated on or after the last one."""
    refuse_any(event_problems(state, event))
    if isinstance(event, Waiver):
        return _waive(state, event)
    if isinstance(event, Reschedule):
        return reschedule(state, event)
    after, outcome = _pay(state, event)
    if state.payments >= MAX_PAYMENTS and not after.settled:
        template = gettext_noop("A loan takes at most %(most)s payments. This one can only be paid off.")
        raise refusal("amount", template, most=MAX_PAYMENTS)
    return after, outcome


class _Allocator:
    """Spreads one payment or waiver over a loan's rows, and notes what each row took."""

    def __init__(self, state: LoanState, on: date) -> None:
        self.state, self.on = replace(state, last_on=on), on
        self.allocations: list[Allocation] = []
        self.charges = {charge.code: ZERO for charge in state.terms.tariff.row_charges}
        self.reapplied = NOTHING

    def pay_rows(self, money: Decimal, end: int) -> Decimal:
        """Pay the rows before `end`, oldest first. Gives the money that is left."""
        while money and (index := self.state.cleared) < end:
            taken = owed_on_row(self.state, index, self.on).covered_by(money)
            money -= taken.total
            self.allocate(index, taken, is_paid=True)
        return money

    def allocate(self, index: int, taken: Parts, *, is_paid: bool) -> None:
        """Record what a row took, and fix its late charges up to this day.

        Under each name the row's own debt goes first, because only that can grow.
        """
        state, row = self.state, self.state.rows[index]
        before, owed = state.account(index), own_debt(state, index, self.on)
        own = taken.up_to(owed)
        account = replace(before, deferred=before.deferred + taken - own) if row.deferred else before
        if is_paid:
            account = replace(account, paid=before.paid + own, paid_on=self.on)
            self._move_charges(row, before, account)
        days_late = max(0, (self.on - state.late_after(row.due_on)).days)
        if days_late > state.terms.tariff.tolerance_days:
            left = owed - own
            account = replace(account, fixed=Parts(left.moratory, left.overdue_interest), fixed_on=self.on)
        accounts = (*self._accounts_before(index), account, *state.accounts[index + 1 :])
        self.state = replace(state, accounts=accounts, cleared=count_cleared(state.rows, accounts, state.cleared))
        self.allocations.append(Allocation(index + 1, days_late, taken))

    def pay_cut(self, index: int, cut: Row, level: Decimal, following: Iterable[Row]) -> None:
        """Replace the running row with `cut`, fully paid. Money paid ahead on the old rows counts towards it."""
        state = self.state
        self.reapplied = state.paid_from(index)
        for row, account in zip(state.rows[index:], state.accounts[index:], strict=False):
            self._move_charges(row, account, UNTOUCHED)
        paid = RowAccount(Parts.of(cut), paid_on=self.on, deferred=Parts.deferred_in(cut))
        self._move_charges(cut, UNTOUCHED, paid)
        rows = (*state.rows[:index], cut, *following)
        accounts = (*self._accounts_before(index), paid)
        cleared = count_cleared(rows, accounts, index)
        self.state = replace(state, rows=rows, level=level, accounts=accounts, cleared=cleared)
        self.allocations.append(Allocation(index + 1, 0, paid.paid + paid.deferred - self.reapplied))

    def outcome(self, kind: Effect, excess: Decimal, tax_rate: Decimal) -> Outcome:
        parts = sum((allocation.parts for allocation in self.allocations), NOTHING)
        applied, allocations = parts.total, tuple(self.allocations)
        tax = itf(applied, tax_rate)
        return Outcome(kind, applied, excess, tax, parts, self.charges, allocations, reapplied=self.reapplied)

    def _accounts_before(self, index: int) -> tuple[RowAccount, ...]:
        accounts = self.state.accounts[:index]
        return accounts + (UNTOUCHED,) * (index - len(accounts))

    def _move_charges(self, row: Row, before: RowAccount, now: RowAccount) -> None:
        earlier = charges_paid(row, before)
        for code, amount in charges_paid(row, now).items():
            self.charges[code] = self.charges.get(code, ZERO) + amount - earlier[code]


def _waive(state: LoanState, waiver: Waiver) -> tuple[LoanState, Outcome]:
    allocator, left = _Allocator(state, waiver.on), waiver.amount
    for index in range(state.cleared, state.running_index(waiver.on + ONE_DAY)):
        owed = owed_on_row(state, index, waiver.on)
        forgiven = owed.late_charges if left is None else min(owed.late_charges, cents(left))
        if forgiven:
            allocator.allocate(index, owed.covered_by(forgiven), is_paid=False)
            left = None if left is None else left - forgiven
    return allocator.state, allocator.outcome(Effect.WAIVER, ZERO, ZERO)


def _amount_of(state: LoanState, payment: Payment) -> Decimal:
    if payment.amount is not None and payment.intent != Intent.PAYOFF:
        return cents(payment.amount)
    needed = payoff(state, payment.on).total
    if payment.amount is None:
        return needed
    if payment.amount < needed:
        template = gettext_noop("It takes %(payoff)s to pay off the loan on %(on)s.")
        raise refusal("amount", template, payoff=needed, on=payment.on)
    return cents(payment.amount)


def _pay(state: LoanState, payment: Payment) -> tuple[LoanState, Outcome]:
    on, tax_rate = payment.on, state.terms.tax_rate(payment.itf_rate)
    allocator = _Allocator(replace(state, payments=state.payments + 1), on)
    running = state.running_index(on)
    left = allocator.pay_rows(_amount_of(state, payment), running)
    if allocator.state.settled:
        return allocator.state, allocator.outcome(Effect.PAYOFF, left, tax_rate)
    if allocator.state.cleared < running:
        note = _ALL_OVERDUE if payment.intent == Intent.PREPAYMENT else None
        return allocator.state, replace(allocator.outcome(Effect.PAYMENT, ZERO, tax_rate), note=note)

    total = left + (paid_ahead := state.paid_from(running).total)
    closing = payoff_row(state, running, on, paid_ahead)
    if total >= closing.total:
        allocator.pay_cut(running, closing, state.level, ())
        return allocator.state, allocator.outcome(Effect.PAYOFF, total - closing.total, tax_rate)

    large, note = left > ADVANCE_LIMIT * running_installment(state.rows[running]), None
    if payment.intent == Intent.PREPAYMENT or (large and payment.intent is None):
        cut = _prepaid_row(state, running, on, total) if left else _ALL_OVERDUE
        if isinstance(cut, Row):
            allocator.pay_cut(running, cut, *rows_after(state, running, cut, payment.reduce))
            return allocator.state, allocator.outcome(Effect.PREPAYMENT, ZERO, tax_rate)
        note = cut

    left = allocator.pay_rows(left, len(state.rows))
    outcome = allocator.outcome(Effect.PAYOFF if allocator.state.settled else Effect.PAYMENT, left, tax_rate)
    ahead = sum((each.parts.total for each in outcome.allocations if state.rows[each.number - 1].due_on > on), ZERO)
    return allocator.state, replace(
        outcome, ahead=ahead, large_advance=large and payment.intent == Intent.ADVANCE, note=note
    )


_ALL_OVERDUE = Problem(
    "intent", gettext_noop("All of this payment goes to overdue instalments: none is left to prepay.")
)


def _prepaid_row(state: LoanState, index: int, on: date, total: Decimal) -> Row | Problem:
    """The running row cut with this total, money paid ahead included, or why that is no prepayment."""
    row = state.rows[index]
    if row.due_on == on and total <= row.total:
        template = gettext_noop(
            "On a due date a prepayment must exceed that day's instalment of %(installment)s, "
            "so this is an ordinary payment."
        )
        return problem("intent", template, installment=row.total)
    stands_in = on > row.period_start and total > row.total and index + 1 < len(state.rows)
    cut = cut_row(state, index, on, CutKind.STAND_IN if stands_in else CutKind.EXTRA)
    if total <= (costs := costs_of(cut)):
        template = gettext_noop(
            "A prepayment must exceed the interest and charges to date, %(costs)s, so this is an ordinary payment."
        )
        return problem("intent", template, costs=costs)
    if total >= cut.total:
        template = gettext_noop(
            "This covers the principal but not the charges of a payoff, so it is an ordinary payment. "
            "Pay the payoff amount to cancel the loan."
        )
        return problem("intent", template)
    return with_total(state.terms, cut, total)
