"""The TCEA: the rate at which what a client pays is worth what was lent. The only place that uses floats."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import exp, expm1, log
from operator import mul
from typing import NamedTuple

from formulas.errors import gettext_noop, refusal
from formulas.money import ZERO, add_up, exact, round_to
from formulas.rates import YEAR_DAYS
from formulas.rows import Row, Shape
from formulas.terms import Tariff

_IRREGULAR_DAYS = 3
_LARGEST_LOG = 600


class Cost(NamedTuple):
    """`log_growth` is ln(1 + TCEA), unrounded; `method` is the one that was used in the end."""

    tcea: Decimal
    tcem: Decimal
    method: str
    log_growth: float


@exact
def flows_of(rows: Sequence[Row], tariff: Tariff) -> list[Decimal]:
    """Each instalment, less the charges that stay out of the TCEA."""
    left_out = [charge.code for charge in tariff.charges if not charge.in_tcea]
    if not left_out:
        return [row.total for row in rows]
    return [row.total - sum(row.charges.get(code, 0) for code in left_out) for row in rows]


@exact
def financed_by(rows: Sequence[Row]) -> Decimal:
    """What these rows repay: their principal, and any debt that was deferred into them."""
    return rows[0].opening + sum(row.deferred_total for row in rows)


def upfront_in_tcea(tariff: Tariff, upfront: Mapping[str, Decimal]) -> Decimal:
    """The part of the principal that the client never received, and that the TCEA counts as a cost."""
    return add_up(upfront.get(charge.code, ZERO) for charge in tariff.charges if charge.in_tcea) if upfront else ZERO


@exact
def cost_of(amount: Decimal, rows: Sequence[Row], tariff: Tariff) -> Cost:
    regular = tariff.frequency != 1 and abs(rows[0].days - tariff.period_days) <= _IRREGULAR_DAYS
    method = "periodic" if tariff.tcea == "periodic" and regular and rows[0].shape != Shape.PLANNED else "dated"
    if method == "periodic":
        period = tariff.period_days / YEAR_DAYS
        years = [number * period for number in range(1, len(rows) + 1)]
    else:
        start = rows[0].starts_on.toordinal()
        years = [(row.due_on.toordinal() - start) / YEAR_DAYS for row in rows]
    flows = _as_floats(flows_of(rows, tariff))
    growth = _log_growth(float(amount), flows, years, guess=log(1 + float(tariff.tea) / 100))
    if growth > _LARGEST_LOG:
        raise refusal("amount", gettext_noop("The charges are out of all proportion to this amount."))
    tcea, tcem = Decimal(expm1(growth) * 100), Decimal(expm1(growth / 12) * 100)
    return Cost(round_to(tcea, 2), round_to(tcem, 4), method, growth)


def _as_floats(amounts: Sequence[Decimal]) -> list[float]:
    """Converting is slow, and most instalments equal the one before."""
    floats, previous, converted = [], None, 0.0
    for amount in amounts:
        if amount != previous:
            previous, converted = amount, float(amount)
        floats.append(converted)
    return floats


def _log_growth(amount: float, flows: list[float], years: list[float], guess: float) -> float:
    """Newton's method on the logarithm of the present value, which is convex and so always converges."""
    growth = guess
    for _ in range(200):
        values = list(map(mul, flows, [exp(-growth * year) for year in years]))
        value = sum(values)
        step = log(value / amount) * value / sum(map(mul, values, years))
        growth += step
        if abs(step) < 1e-9:  # Convergence is quadratic: the error left is the square of this.
            break
    return max(growth, 0.0)
