"""Cutting the running row at the day of a prepayment or payoff, and the rows that follow a prepayment."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import assert_never

from formulas.charges import prices_for
from formulas.dates import ONE_DAY
from formulas.events import Reduction
from formulas.filling import fill_rows
from formulas.level import solve_rows
from formulas.money import ONE, ZERO, cents, exact, itf
from formulas.rows import (
    Cut,
    CutKind,
    Row,
    Shape,
    Slot,
    added_deferred,
    has_averaged_charges,
    in_slots,
    level_in,
    periods_for,
    running_from,
)
from formulas.schedule import planned_slots
from formulas.state import LoanState
from formulas.terms import LoanTerms, Tariff


def running_installment(row: Row) -> Decimal:
    """The instalment that a payment's size is compared with: the whole one, even if a prepayment cut it today."""
    return row.cut.replaced.total if row.cut else row.total


@exact
def share_of_period(row: Row, on: date, kind: CutKind) -> Decimal:
    """The part of its per-instalment charges that a row bears when it is cut."""
    match kind:
        case CutKind.PAYOFF:
            return Decimal(max(0, (on - row.period_start).days)) / (row.due_on - row.period_start).days
        case CutKind.STAND_IN:
            return ONE
        case CutKind.EXTRA | CutKind.RESCHEDULED:
            return ZERO
    assert_never(kind)


def _cut_charges(terms: LoanTerms, row: Row, on: date, days: int, kind: CutKind) -> dict[str, Decimal]:
    share = share_of_period(row, on, kind)
    if has_averaged_charges(row, terms.tariff):
        return {code: cents(amount * share) for code, amount in row.charges.items()}
    prices = prices_for(terms, min(row.starts_on, on), on, days, share)
    charges = {code: cents(max(floor, on_balance * row.opening)) for code, on_balance, floor in prices}
    if not row.is_given:
        return charges
    # The tariff may not know a charge of the earlier system's, which is then taken as one per instalment.
    return {code: min(given, charges.get(code, cents(given * share))) for code, given in row.charges.items()}


@exact
def accrued_in(tariff: Tariff, opening: Decimal, waited: Decimal, days: int) -> Decimal:
    """In a cut row."""
    return cents((opening + cents(waited) if tariff.waiting_interest == "earns" else opening) * tariff.factor(days))


@exact
def cut_row(state: LoanState, index: int, on: date, kind: CutKind) -> Row:
    """The running row, ended on `on` and repaying the whole debt. A second cut on one day keeps the first's kind."""
    row = state.rows[index]
    if row.due_on == on:
        if not row.balance:
            return row
        cut = row._replace(interest=row.interest + cents(row.waiting), cut=row.cut or Cut(kind, row))
    else:
        # A client who came in with instalments paid ahead can pay before the row starts to run.
        days = min(max(0, (on - row.starts_on).days), row.days)
        waited = state.waiting_before(index)
        interest = accrued_in(state.terms.tariff, row.opening, waited, days) + cents(waited)
        charges = _cut_charges(state.terms, row, on, days, kind)
        (cut,) = running_from(min(row.starts_on, on), [row._replace(due_on=on, days=days)])
        cut = cut._replace(
            interest=min(interest, row.interest) if row.is_given else interest,
            charges=charges,
            charges_total=sum(charges.values(), ZERO),
            cut=Cut(kind, row),
        )
    cut = cut._replace(deferred=added_deferred(each.deferred for each in state.rows[index:]))
    return with_total(state.terms, cut, row.opening + costs_of(cut))


@exact
def costs_of(cut: Row) -> Decimal:
    """What a cut row collects before any principal."""
    return cut.interest + cut.charges_total + cut.deferred_total


@exact
def with_total(terms: LoanTerms, cut: Row, total: Decimal) -> Row:
    """A cut row that collects this total: what exceeds its interest and charges is principal."""
    principal = total - costs_of(cut)
    tax = itf(total, terms.tax_rate())
    return cut._replace(
        principal=principal, total=total, itf=tax, balance=cut.opening - principal, waiting=ZERO, unrounded=None
    )


@exact
def payoff_row(state: LoanState, index: int, on: date, paid_ahead: Decimal) -> Row:
    cut = cut_row(state, index, on, CutKind.PAYOFF)
    if cut.total >= paid_ahead:
        return cut
    # With `carried` precision, the row that was paid ahead can be a cent more than its payoff. That cent is interest.
    return with_total(state.terms, cut._replace(interest=cut.interest + paid_ahead - cut.total), paid_ahead)


def _level_kept(state: LoanState, on: date, remaining: Sequence[Row]) -> Decimal:
    """Given rows have no level figure, so the first that is not yet due stands for it."""
    row = state.rows[state.running_index(on + ONE_DAY)]
    if not remaining[0].is_given:
        return state.level
    return level_in(row, state.terms.tariff)


def slots_of(rows: Sequence[Row]) -> list[Slot]:
    return [Slot(row.shape, row.principal if row.shape == Shape.PLANNED else ZERO) for row in rows]


def _slots_left(remaining: Sequence[Row], balance: Decimal, reduce: Reduction) -> list[Slot]:
    """Each row keeps its shape. A free schedule loses its last principals, or has all of them lowered."""
    if remaining[0].shape == Shape.PLANNED and reduce == Reduction.INSTALLMENT:
        return planned_slots(balance, [row.principal for row in remaining])
    return slots_of(remaining)


@exact
def rows_after(state: LoanState, index: int, cut: Row, reduce: Reduction) -> tuple[Decimal, list[Row]]:
    """The level figure and the rows that repay what a prepayment leaves, on the dates of the remaining rows."""
    terms, running = state.terms, state.rows[index]
    keeps_date = running.cut is None and cut.cut is not None and cut.cut.kind == CutKind.EXTRA
    remaining = state.rows[index if keeps_date else index + 1 :]
    counts = [row.days for row in remaining]
    counts[0] += -cut.days if keeps_date else running.days - cut.days
    start = max(cut.due_on, running.starts_on if keeps_date or running.due_on > cut.due_on else remaining[0].starts_on)
    periods = periods_for(terms, start, remaining[0].period_start, [row.due_on for row in remaining], counts)
    if terms.is_shaped:
        periods = in_slots(periods, _slots_left(remaining, cut.balance, reduce))
    if reduce == Reduction.TERM:
        level = _level_kept(state, cut.due_on, remaining)
        rows = fill_rows(terms, cut.balance, periods, level)
        # A given row that was part paid is too small to keep: it would push the debt into the last instalment.
        if not remaining[0].is_given or rows[-1].total * 2 <= max(row.total for row in remaining) * 3:
            return level, running_from(start, rows)
    solution = solve_rows(terms, cut.balance, periods, terms.tariff.method_after_prepayment)
    return solution.level, running_from(start, solution.rows)
