"""Steps for how a payment was split, and for a payoff quote."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.events import Allocation, Effect, Outcome, Payment, Reduction
from formulas.explain.charges import NO_NAMES, Names
from formulas.explain.expressions import Expression, added, amount
from formulas.explain.installment import lower_installment_steps
from formulas.explain.late import late_charge_steps, of_row, owed_steps, with_deferred
from formulas.explain.parts import LATE_PARTS, PARTS, part_term, parts_added
from formulas.explain.rates import itf_step
from formulas.explain.rows import DEFERRED, cell_steps
from formulas.explain.steps import Step, step, without_repeats
from formulas.late import owed_on_row
from formulas.money import ZERO, exact
from formulas.quotes import payoff
from formulas.servicing import apply
from formulas.state import LoanState, Parts

PAYMENT_PARTS = (*PARTS, "applied", "itf")
PAYOFF_PARTS = ("overdue", "principal", "interest", "charges", "deferred", "total", "itf")
_APPLIED = _("Amount applied to the loan")
_PAYOFF = _("Payoff amount")


@exact
def payment_steps(before: LoanState, payment: Payment, part: str | None = None, names: Names = NO_NAMES) -> list[Step]:
    """One of PAYMENT_PARTS, ending with the outcome's figure, or without a part the whole payment."""
    after, outcome = apply(before, payment)
    if part == "itf":
        return [itf_step(outcome.applied, before.terms.tax_rate(payment.itf_rate), _APPLIED)]
    if part == "applied":
        return [step(_APPLIED, amount("P", _APPLIED, outcome.applied), parts_added(outcome.parts))]
    if part is not None:
        return _part_steps(before, after, outcome, payment.on, part, names)
    paid = [name for name in PARTS if getattr(outcome.gross, name) or getattr(outcome.parts, name)]
    steps = [each for name in paid for each in _part_steps(before, after, outcome, payment.on, name, names)]
    steps += payment_steps(before, payment, "applied") + (payment_steps(before, payment, "itf") if outcome.itf else [])
    if outcome.kind == Effect.PREPAYMENT:
        index = after.running_index(payment.on)
        steps += cell_steps(after.terms, after.rows, index, "balance", names, agreements=after.agreements)
        if payment.reduce == Reduction.INSTALLMENT:
            steps += lower_installment_steps(after.terms, after.rows, index, names)
    return without_repeats(steps)


def _part_steps(before: LoanState, after: LoanState, outcome: Outcome, on: date, part: str, names: Names) -> list[Step]:
    symbol, name = PARTS[part]
    steps, shares, money = [], [], outcome.applied
    for allocation in outcome.allocations:
        index = allocation.number - 1
        if after.rows[index] is not before.rows[index] or (after.settled and after.rows[index].due_on >= on):
            found = list(_cut_steps(after, outcome, allocation, part, names))
        else:
            found = list(_row_steps(before, allocation, on, part, money, names))
        money -= allocation.parts.total
        if found:
            steps += found
            number = after.number_of(index)
            shares.append(amount(f"{symbol}_{number}", of_row(name, number), found[-1].result.value))
    result = part_term(part, outcome.parts)
    if not shares:
        return [step(name, result, None, _("None of this payment went to it."))]
    return [*without_repeats(steps), step(name, result, added(*shares))] if len(shares) > 1 else steps


def _cell(state: LoanState, index: int, part: str, names: Names) -> list[Step]:
    steps = cell_steps(state.terms, state.rows, index, part, names, agreements=state.agreements)
    return [replace(each, title=of_row(each.title, state.number_of(index))) for each in steps]


def _row_steps(
    before: LoanState, allocation: Allocation, on: date, part: str, money: Decimal, names: Names
) -> Iterator[Step]:
    """What an ordinary row took for one part: what it owed, or as much as the money reached."""
    index, (symbol, name) = allocation.number - 1, PARTS[part]
    taken, owed = getattr(allocation.parts, part), getattr(owed_on_row(before, index, on), part)
    number = before.number_of(index)
    if not taken:
        return
    if part in LATE_PARTS:
        yield from late_charge_steps(before, index, on, part)
    else:
        cell = _cell(before, index, part, names)
        yield from (cell := with_deferred(cell, part, Parts.deferred_in(before.rows[index]), number))
        if paid := getattr(before.account(index).paid + before.account(index).deferred, part):
            formula = amount(symbol, name, cell[-1].result.value) - amount("P_0", _("Paid earlier"), paid)
            yield step(of_row(_("Still owed"), number), amount("D", _("Still owed"), owed), formula)
    if taken < owed:
        left: Expression = amount("P", _("Money that reaches this row"), money)
        for earlier in list(PARTS)[: list(PARTS).index(part)]:
            if getattr(allocation.parts, earlier):
                left -= part_term(earlier, allocation.parts)
        order = _("Money goes to moratory interest, overdue interest, interest, charges and principal, in that order.")
        yield step(of_row(_("Part that this payment covers"), number), amount(symbol, name, taken), left, order)


def _cut_steps(after: LoanState, outcome: Outcome, allocation: Allocation, part: str, names: Names) -> Iterator[Step]:
    """What the row of a prepayment or payoff took: its own figure, less what had been paid ahead."""
    index, (symbol, name) = allocation.number - 1, PARTS[part]
    taken, number = getattr(allocation.parts, part), after.number_of(index)
    if not (taken or getattr(outcome.reapplied, part)):
        return
    own = [step(name, amount(symbol, name, ZERO), None)] if part in LATE_PARTS else _cell(after, index, part, names)
    yield from (cell := with_deferred(own, part, Parts.deferred_in(after.rows[index]), number))
    whole = cell[-1].result.value
    if whole != taken:
        formula = amount(symbol, name, whole) - amount("P_0", _("Paid earlier"), whole - taken)
        note = _("Money paid ahead is split again, so a part can be negative.") if taken < 0 else None
        yield step(
            of_row(_("Part that this payment covers"), number), amount(f"{symbol}_p", name, taken), formula, note
        )


@exact
def payoff_steps(
    state: LoanState, on: date, part: str = "total", names: Names = NO_NAMES, *, itf_rate: Decimal | None = None
) -> list[Step]:
    """One of PAYOFF_PARTS of the quote for a day. The total comes with the steps of all its parts."""
    quote = payoff(state, on, itf_rate)
    running = state.running_index(quote.on)
    if part == "itf":
        return [itf_step(quote.total, state.terms.tax_rate(itf_rate), _PAYOFF)]
    if part == "overdue":
        return owed_steps(state, running, quote.on, _("Overdue instalments, with their late charges"))
    if part != "total":
        if quote.row is None:
            symbol, name = PARTS.get(part, ("DD", DEFERRED))
            return [step(name, amount(symbol, name, ZERO), None, _("No instalment is still to fall due."))]
        rows = (*state.rows[:running], quote.row)
        return cell_steps(state.terms, rows, running, part, names, agreements=state.agreements)
    steps, parts = [], []
    for name, term in (
        ("overdue", amount("D", _("Overdue instalments, with their late charges"), quote.overdue.total)),
        ("interest", amount(*PARTS["interest"], quote.interest)),
        ("charges", amount(*PARTS["charges"], quote.charges)),
        ("deferred", amount("DD", DEFERRED, quote.deferred)),
    ):
        if term.value:
            steps += payoff_steps(state, on, name, names)
            parts.append(term)
    formula = added(amount("S", _("Principal balance not yet due"), quote.principal), *parts)
    if quote.paid_ahead:
        formula -= amount("P_0", _("Paid ahead"), quote.paid_ahead)
    return [*steps, step(_PAYOFF, amount("P", _PAYOFF, quote.total), formula)]
