"""Finding the figure that stays level from row to row."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from formulas.filling import fill_rows
from formulas.money import ONE, ZERO, cents, exact, round_to_step
from formulas.rows import Period, Row, Shape
from formulas.terms import CONSTANT_PRINCIPAL, LoanTerms, Rounding, Tariff

_CLOSE_ENOUGH = Decimal("1e-52")


class Solution(NamedTuple):
    """`method` is the one that was used in the end; `unrounded` is the figure before the tariff's rounding."""

    method: str
    unrounded: Decimal
    level: Decimal
    rows: list[Row]


def repaying_periods(periods: Sequence[Period]) -> list[Period]:
    """Rows of interest alone come first and leave the balance whole, so the level figure ignores them."""
    return [period for period in periods if period.slot.shape != Shape.INTEREST_ONLY]


@exact
def solve_rows(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], method: str) -> Solution:
    """Find the level figure, round it, and fill every period with it."""
    if terms.plan:
        return Solution(method, ZERO, ZERO, fill_rows(terms, balance, periods, ZERO))
    repaying = repaying_periods(periods) if terms.interest_only else periods
    if method == "annuity_plus_first_charges":
        figure = _annuity_plus_first_charges(terms.tariff, balance, repaying)
    elif method == CONSTANT_PRINCIPAL:
        figure = balance / len(repaying)
    else:
        figure = _zero_balance_figure(terms, balance, repaying, with_charges=method == "level_total")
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


def _annuity_plus_first_charges(tariff: Tariff, balance: Decimal, periods: Sequence[Period]) -> Decimal:
    parts = [annuity(balance, tariff.factor(tariff.period_days), len(periods))]
    parts += [max(price.floor, price.on_balance * balance) for price in periods[0].prices]
    return sum(map(cents, parts) if tariff.precision == "cents" else parts, ZERO)


def _zero_balance_figure(
    terms: LoanTerms, balance: Decimal, periods: Sequence[Period], *, with_charges: bool
) -> Decimal:
    """The debt left at the end is piecewise linear in the figure: it bends where interest waits or a minimum bites."""
    figure, straight = _closed_form(balance, periods, with_charges)
    if straight and not terms.double_in:
        return figure
    low, high = ZERO, None
    for _ in range(400):
        left, slope = debt_left(terms.tariff, balance, periods, figure, with_charges)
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
    value, factors, highest, most_flat, minimums = balance, ZERO, ZERO, ZERO, False
    known, on_balance, flat = None, ZERO, ZERO
    for _, _, _, rate, prices, _ in periods:
        if with_charges:
            if prices is not known:
                known = prices
                on_balance = sum([price.on_balance for price in prices], ZERO)
                flat = sum([price.floor for price in prices if not price.on_balance], ZERO)
                most_flat = max(most_flat, flat)
                minimums = minimums or any(price.floor and price.on_balance for price in prices)
            rate += on_balance
        growth = ONE + rate
        value = value * growth + flat if flat else value * growth
        factors = factors * growth + ONE
        if rate > highest:
            highest = rate
    figure = value / factors
    return figure, not minimums and figure >= balance * highest + most_flat


def debt_left(
    tariff: Tariff, balance: Decimal, periods: Sequence[Period], figure: Decimal, with_charges: bool
) -> tuple[Decimal, Decimal]:
    """Pay the figure in every unrounded row. Gives what is left, and its derivative by the figure."""
    waiting = d_waiting = d_balance = ZERO
    for period in periods:
        factor, prices = period.factor, period.prices
        room, d_room = figure * period.weight, Decimal(period.weight)
        if tariff.waiting_interest == "earns":
            waiting, d_waiting = waiting * (1 + factor), d_waiting * (1 + factor)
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
