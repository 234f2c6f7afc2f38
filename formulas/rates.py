"""From an annual percentage to the factor for some days. Factors are fractions; rates are percentages."""

from decimal import Decimal
from functools import lru_cache
from typing import Literal, assert_never

from formulas.errors import gettext_noop, refusal
from formulas.money import exact, round_to

MoratoryMethod = Literal["nominal", "nominal_from_effective", "effective"]
YEAR_DAYS = 360
MONTH_DAYS = 30
_LARGEST_FACTOR = Decimal("1e30")


def _root(value: Decimal, degree: int) -> Decimal:
    # Two steps of Newton's method take a float to full precision, several times sooner than a fractional power.
    root = +Decimal(float(value) ** (1 / degree))
    for _ in range(2):
        root += (value / root ** (degree - 1) - root) / degree
    return root


@lru_cache(maxsize=4096)
@exact
def monthly_rate(tea: Decimal, tem_decimals: int | None = None) -> Decimal:
    """The TEM as a fraction, rounded if the tariff says so."""
    tem = _root(1 + tea / 100, 12) - 1
    return tem if tem_decimals is None else round_to(tem, tem_decimals)


@exact
def annual_rate(tem: Decimal) -> Decimal:
    """The TEA of a monthly rate, unrounded. Both are percentages."""
    return ((1 + tem / 100) ** 12 - 1) * 100


@lru_cache(maxsize=4096)
@exact
def daily_rate(tea: Decimal, tem_decimals: int | None = None) -> Decimal:
    """The TED as a fraction."""
    if tem_decimals is None:
        return _root(1 + tea / 100, YEAR_DAYS) - 1
    return _root(1 + monthly_rate(tea, tem_decimals), MONTH_DAYS) - 1


@lru_cache(maxsize=32768)
@exact
def interest_factor(tea: Decimal, days: int, tem_decimals: int | None = None) -> Decimal:
    """What one unit of money earns in so many days."""
    factor = (1 + daily_rate(tea, tem_decimals)) ** days - 1
    if factor > _LARGEST_FACTOR:
        raise refusal("", gettext_noop("The interest for %(days)s days at this rate is too large to book."), days=days)
    return factor


@exact
def simple_factor(tea: Decimal, days: int, tem_decimals: int | None = None) -> Decimal:
    return monthly_rate(tea, tem_decimals) * days / MONTH_DAYS


@exact
def nominal_from_effective(rate: Decimal) -> Decimal:
    """The nominal annual percentage that has the same daily rate as an effective one."""
    return daily_rate(rate) * YEAR_DAYS * 100


@exact
def moratory_factor(rate: Decimal, method: MoratoryMethod, days: int) -> Decimal:
    if method == "nominal":
        return rate * days / (100 * YEAR_DAYS)
    if method == "nominal_from_effective":
        return daily_rate(rate) * days
    if method == "effective":
        return interest_factor(rate, days)
    assert_never(method)
