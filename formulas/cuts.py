"""Cutting the running row at the day of a prepayment or payoff, and the rows that follow a prepayment."""

from datetime import date
from decimal import Decimal
from typing import assert_never

from formulas.charges import prices_for
from formulas.events import Reduction
from formulas.level import solve_rows
from formulas.money import ONE, ZERO, cents, exact, itf
from formulas.rows import Cut, CutKind, Row, fill_rows, periods_for
from formulas.state import LoanState
from formulas.terms import LoanTerms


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
        case CutKind.EXTRA:
            return ZERO
    assert_never(kind)


@exact
def cut_row(state: LoanState, index: int, on: date, kind: CutKind) -> Row:
    """The running row, ended on `on` and repaying the whole balance. A second cut on one day keeps the first's kind."""
    row = state.rows[index]
    if row.due_on == on:
        if not row.balance:
            return row
        cut = row._replace(interest=row.interest + cents(row.waiting), cut=row.cut or Cut(kind, row))
    else:
        days, opening = (on - row.starts_on).days, row.opening
        waited = cents(state.rows[index - 1].waiting) if index else ZERO
        prices = prices_for(state.terms, row.starts_on, on, share_of_period(row, on, kind))
        charges = {code: cents(max(floor, on_balance * opening)) for code, on_balance, floor in prices}
        cut = row._replace(
            due_on=on,
            days=days,
            interest=cents(opening * state.terms.tariff.factor(days)) + waited,
            charges=charges,
            charges_total=sum(charges.values(), ZERO),
            cut=Cut(kind, row),
        )
    return with_total(state.terms, cut, row.opening + cut.interest + cut.charges_total)


@exact
def with_total(terms: LoanTerms, cut: Row, total: Decimal) -> Row:
    """A cut row that collects this total: what exceeds its interest and charges is principal."""
    principal = total - cut.interest - cut.charges_total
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


@exact
def rows_after(state: LoanState, cut: Row, remaining: tuple[Row, ...], reduce: Reduction) -> tuple[Decimal, list[Row]]:
    """The level figure and the rows that repay what a prepayment leaves, on the dates of the remaining rows."""
    terms = state.terms
    periods = periods_for(terms, cut.due_on, remaining[0].period_start, [row.due_on for row in remaining])
    if reduce == Reduction.TERM:
        return state.level, fill_rows(terms, cut.balance, periods, state.level)
    solution = solve_rows(terms, cut.balance, periods, terms.tariff.method_after_prepayment)
    return solution.level, solution.rows
