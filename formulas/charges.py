"""Insurance and fees: how many units a row bears, and what a unit costs."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple, assert_never

from formulas.dates import month_changes
from formulas.money import ONE, ZERO, cents, exact
from formulas.rates import MONTH_DAYS
from formulas.terms import Charge, LoanTerms, Tariff


class Price(NamedTuple):
    """A charge in one row costs `max(floor, on_balance × opening balance)`."""

    code: str
    on_balance: Decimal
    floor: Decimal


@exact
def vehicle_premium(charge: Charge) -> Decimal:
    yearly = (charge.rate or ZERO) / 100 * (charge.insured_value or ZERO) * (1 + charge.igv / 100) + charge.issue_fee
    return cents(yearly / 12 * charge.exchange_rate)


@exact
def units_of(charge: Charge, tariff: Tariff, start: date, end: date, days: int, share: Decimal = ONE) -> Decimal:
    """`days` are those that the row counts, and `share` is the part of a per-instalment charge that it bears."""
    if charge.period == "installment":
        return share
    if charge.period == "daily":
        return Decimal(days) / MONTH_DAYS
    if charge.period == "monthly":
        return ONE if tariff.frequency == "monthly" else Decimal(month_changes(start, end))
    if charge.period == "upfront":
        return ZERO
    assert_never(charge.period)


@exact
def prices_for(terms: LoanTerms, start: date, end: date, days: int, share: Decimal = ONE) -> tuple[Price, ...]:
    tariff, lent = terms.tariff, terms.lent
    return tuple(
        [_price(charge, lent, units_of(charge, tariff, start, end, days, share)) for charge in tariff.row_charges]
    )


def _price(charge: Charge, lent: Decimal, units: Decimal) -> Price:
    minimum = (charge.minimum or ZERO) if units else ZERO
    rate = (charge.rate or ZERO) / 100
    if charge.basis == "balance":
        return Price(charge.code, rate * units, minimum)
    if charge.basis == "amount":
        unit = rate * lent
    elif charge.basis == "vehicle":
        unit = vehicle_premium(charge)
    elif charge.basis == "fixed":
        unit = charge.amount or ZERO
    else:
        assert_never(charge.basis)
    return Price(charge.code, ZERO, max(minimum, unit * units))
