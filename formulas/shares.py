"""Share capital: the monthly contributions that a member owes, and how far capital may fall in a year."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.dates import add_months
from formulas.money import ZERO, cents, exact


class Arrears(NamedTuple):
    """`due` includes the current month, which is not yet among the `months` behind."""

    months: int
    due: Decimal


@exact
def arrears(monthly_in: Callable[[date], Decimal], first_month: date, paid: Decimal, day: date) -> Arrears:
    """What was paid covers the months in order, so a late or double contribution catches up."""
    months, month, this_month = 0, first_month, day.replace(day=1)
    while month <= this_month:
        paid -= (asked := monthly_in(month))
        months += bool(asked and paid < 0 and month < this_month)
        month = add_months(month, 1)
    return Arrears(months, max(ZERO, -paid))


@exact
def yearly_limit(capital: Decimal, percentage: Decimal) -> Decimal:
    return cents(capital * percentage / 100)
