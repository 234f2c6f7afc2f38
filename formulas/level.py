"""Finding the figure that stays level from row to row."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from formulas.money import ONE, ZERO, cents, exact, round_to_step
from formulas.rows import Period, Row, fill_rows
from formulas.terms import LoanTerms, Rounding

_CLOSE_ENOUGH = Decimal("1e-52")


class Solution(NamedTuple):
    """`method` is the one that was used in the end; `unrounded` is the figure before the tariff's rounding."""

    method: str
    unrounded: Decimal
    level: Decimal
    rows: list[Row]


@exact
def solve_rows(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], method: str) -> Solution:
    """Find the level figure, round it, and fill every period with it."""
    if method == "annuity_plus_first_charges":
        figure = _annuity_plus_first_charges(terms, periods[0])
    else:
        figure = _zero_balance_figure(balance, periods, with_charges=method == "level_total")
    rounding = terms.tariff.level_rounding
    level = round_to_step(figure, rounding.step, rounding.mode) if rounding else figure
    rows = fill_rows(terms, balance, periods, level)
    if len(rows) == len(periods):
        return Solution(method, figure, level, rows)
    if method == "annuity_plus_first_charges" and len(fill_rows(terms, balance, periods, figure)) < len(periods):
        return solve_rows(terms, balance, periods, "level_total")
    step = (rounding or Rounding()).step
    level = round_to_step(figure, step, "down")
    # In a long loan at a high rate, the rows' own rounding can still end it early. Then go lower; zero always lasts.
    while len(rows := fill_rows(terms, balance, periods, level)) < len(periods):
        level, step = max(ZERO, level - step), step * 2
    return Solution(method, figure, level, rows)


@exact
def annuity(amount: Decimal, rate: Decimal, count: int) -> Decimal:
    if not rate:
        return amount / count
    growth = (1 + rate) ** count
    return amount * rate * growth / (growth - 1)


def _annuity_plus_first_charges(terms: LoanTerms, first: Period) -> Decimal:
    tariff = terms.tariff
    parts = [annuity(terms.amount, tariff.factor(tariff.period_days), terms.installments)]
    parts += [max(price.floor, price.on_balance * terms.amount) for price in first.prices]
    return sum(map(cents, parts) if tariff.precision == "cents" else parts, ZERO)


def _zero_balance_figure(balance: Decimal, periods: Sequence[Period], *, with_charges: bool) -> Decimal:
    """The debt left at the end is piecewise linear in the figure: it bends where interest waits or a minimum bites."""
    figure, straight = _closed_form(balance, periods, with_charges)
    if straight:
        return figure
    low, high = ZERO, None
    for _ in range(400):
        left, slope = debt_left(balance, periods, figure, with_charges)
        if left > 0:
            low = figure
        else:
            high = figure
        guess = figure - left / slope if slope else figure * 2
        if not left or abs(guess - figure) <= figure * _CLOSE_ENOUGH:
            break
        if high is not None and high - low <= high * _CLOSE_ENOUGH:
            break
        figure = guess if high is None or low < guess < high else (low + high) / 2
    return figure


def _closed_form(balance: Decimal, periods: Sequence[Period], with_charges: bool) -> tuple[Decimal, bool]:
    """Future value over the sum of the factors, and whether that is sure to be the answer."""
    value, factors, dearest, minimums = balance, ZERO, ZERO, False
    known, on_balance, flat = None, ZERO, ZERO
    for _, _, _, rate, prices in periods:
        if with_charges:
            if prices is not known:
                known = prices
                on_balance = sum([price.on_balance for price in prices], ZERO)
                flat = sum([price.floor for price in prices if not price.on_balance], ZERO)
                minimums = minimums or any(price.floor and price.on_balance for price in prices)
            rate += on_balance
        growth = ONE + rate
        value = value * growth + flat
        factors = factors * growth + ONE
        if (cost := balance * rate + flat) > dearest:
            dearest = cost
    figure = value / factors
    return figure, not minimums and figure >= dearest


def debt_left(
    balance: Decimal, periods: Sequence[Period], figure: Decimal, with_charges: bool
) -> tuple[Decimal, Decimal]:
    """Pay the figure in every unrounded row. Gives what is left, and its derivative by the figure."""
    waiting = d_waiting = d_balance = ZERO
    for _, _, _, factor, prices in periods:
        room, d_room = figure, ONE
        if with_charges:
            for _, on_balance, floor in prices:
                if (amount := balance * on_balance) > floor:
                    room -= amount
                    d_room -= d_balance * on_balance
                else:
                    room -= floor
            if room < ZERO:
                room = d_room = ZERO
        waiting += balance * factor - room
        d_waiting += d_balance * factor - d_room
        if waiting <= ZERO:
            balance += waiting
            d_balance += d_waiting
            waiting = d_waiting = ZERO
    return balance + waiting, d_balance + d_waiting
