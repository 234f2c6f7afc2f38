"""Applying payments and waivers. A loan's state is a pure function of its signed schedule and these events."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from formulas.cuts import cut_row, payoff_row, rows_after, running_installment, with_total
from formulas.errors import Problem, gettext_noop, problem, refusal, refuse_any
from formulas.events import Allocation, Effect, Event, Intent, Outcome, Payment, Waiver, event_problems
from formulas.late import owed_on_row
from formulas.limits import MAX_PAYMENTS
from formulas.money import ZERO, cents, exact, itf
from formulas.quotes import payoff
from formulas.rows import CutKind, Row
from formulas.state import NOTHING, UNTOUCHED, LoanState, Parts, RowAccount, count_cleared

# Up to this many running instalments, a payment is an advance unless the client asks otherwise.
ADVANCE_LIMIT = 2


@exact
def apply(state: LoanState, event: Event) -> tuple[LoanState, Outcome]:
    """Apply an event dated on or after the last one."""
    refuse_any(event_problems(state, event))
    if isinstance(event, Waiver):
        return _waive(state, event)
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
        self.charges = {charge.code: ZERO for charge in state.terms.tariff.charges}
        self.reapplied = NOTHING

    def pay_rows(self, money: Decimal, end: int) -> Decimal:
        """Pay the rows before `end`, oldest first. Gives the money that is left."""
        while money and (index := self.state.cleared) < end:
            owed, before = owed_on_row(self.state, index, self.on), self.state.account(index)
            taken = owed.covered_by(money)
            money -= taken.total
            self._move_charges(self.state.rows[index], before.paid.charges, before.paid.charges + taken.charges)
            self.allocate(index, owed, taken, replace(before, paid=before.paid + taken, paid_on=self.on))
        return money

    def allocate(self, index: int, owed: Parts, taken: Parts, account: RowAccount) -> None:
        """Record what a row took, and fix its late charges up to this day."""
        state = self.state
        days_late = max(0, (self.on - state.rows[index].due_on).days)
        if days_late:
            left = owed - taken
            account = replace(account, fixed=Parts(left.moratory, left.overdue_interest), fixed_on=self.on)
        accounts = (*self._accounts_before(index), account, *state.accounts[index + 1 :])
        self.state = replace(state, accounts=accounts, cleared=count_cleared(state.rows, accounts, state.cleared))
        self.allocations.append(Allocation(index + 1, days_late, taken))

    def pay_cut(self, index: int, cut: Row, level: Decimal, following: Iterable[Row]) -> None:
        """Replace the running row with `cut`, fully paid. Money paid ahead on the old rows counts towards it."""
        state = self.state
        self.reapplied = state.paid_from(index)
        for row, account in zip(state.rows[index:], state.accounts[index:], strict=False):
            self._move_charges(row, account.paid.charges, ZERO)
        self._move_charges(cut, ZERO, cut.charges_total)
        rows = (*state.rows[:index], cut, *following)
        accounts = (*self._accounts_before(index), RowAccount(Parts.of(cut), paid_on=self.on))
        cleared = count_cleared(rows, accounts, index)
        self.state = replace(state, rows=rows, level=level, accounts=accounts, cleared=cleared)
        self.allocations.append(Allocation(index + 1, 0, Parts.of(cut) - self.reapplied))

    def outcome(self, kind: Effect, excess: Decimal, tax_rate: Decimal) -> Outcome:
        parts = sum((allocation.parts for allocation in self.allocations), NOTHING)
        applied, allocations = parts.total, tuple(self.allocations)
        tax = itf(applied, tax_rate)
        return Outcome(kind, applied, excess, tax, parts, self.charges, allocations, reapplied=self.reapplied)

    def _accounts_before(self, index: int) -> tuple[RowAccount, ...]:
        accounts = self.state.accounts[:index]
        return accounts + (UNTOUCHED,) * (index - len(accounts))

    def _move_charges(self, row: Row, paid_before: Decimal, paid_now: Decimal) -> None:
        for (code, before), (_, now) in zip(_by_code(row, paid_before), _by_code(row, paid_now), strict=True):
            self.charges[code] += now - before


def _by_code(row: Row, paid: Decimal) -> Iterator[tuple[str, Decimal]]:
    """A row's charges are paid in the tariff's order."""
    for code, amount in row.charges.items():
        yield code, min(amount, paid)
        paid = max(ZERO, paid - amount)


def _waive(state: LoanState, waiver: Waiver) -> tuple[LoanState, Outcome]:
    allocator, left = _Allocator(state, waiver.on), waiver.amount
    for index in range(state.cleared, state.running_index(waiver.on)):
        owed = owed_on_row(state, index, waiver.on)
        forgiven = owed.late_charges if left is None else min(owed.late_charges, cents(left))
        if forgiven:
            allocator.allocate(index, owed, owed.covered_by(forgiven), state.account(index))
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
            keeps_date = state.rows[running].cut is None and cut.cut is not None and cut.cut.kind == CutKind.EXTRA
            remaining = state.rows[running if keeps_date else running + 1 :]
            allocator.pay_cut(running, cut, *rows_after(state, cut, remaining, payment.reduce))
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
    if total <= (costs := cut.interest + cut.charges_total):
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
