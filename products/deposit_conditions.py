"""What a term deposit's tariff offers. A deposit's terms are these conditions narrowed to one amount and term."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

AT_MATURITY = 0  # Among the ways to pay interest, which are otherwise a number of days.
EarlyBasis = Literal["tea", "share", "savings", "term"]


@dataclass(frozen=True, kw_only=True)
class DepositRate:
    """One cell of the grid. A supervisor may agree another TEA between `lowest_tea` and `highest_tea`."""

    currency: str
    min_amount: Decimal
    min_days: int
    tea: Decimal
    lowest_tea: Decimal
    highest_tea: Decimal

    @property
    def is_negotiable(self) -> bool:
        return self.lowest_tea != self.highest_tea


@dataclass(frozen=True, kw_only=True)
class EarlyBand:
    """What a deposit earns if it is cancelled from `from_day` on.

    That is `rate` as a TEA, `rate` as a share of the agreed TEA, the TEA of the savings product whose id is
    `product_id`, or the grid's own TEA for the term held.
    """

    from_day: int
    basis: EarlyBasis
    rate: Decimal | None = None
    product_id: int | None = None


@dataclass(frozen=True, kw_only=True)
class DepositConditions:
    """The grid also sets the currencies, the least amount and the shortest term."""

    rates: tuple[DepositRate, ...]
    max_days: int = 1800
    payouts: tuple[int, ...] = (AT_MATURITY,)
    early: tuple[EarlyBand, ...] = ()
    itf: bool = True

    @property
    def currencies(self) -> list[str]:
        return sorted({rate.currency for rate in self.rates})

    def rates_in(self, currency: str) -> list[DepositRate]:
        own = (rate for rate in self.rates if rate.currency == currency)
        return sorted(own, key=lambda rate: (rate.min_days, rate.min_amount))

    def teas_in(self, currency: str) -> list[Decimal]:
        return [rate.tea for rate in self.rates_in(currency)]

    def rate_for(self, currency: str, amount: Decimal, days: int) -> DepositRate | None:
        """Of the cells that it reaches, the one with the longest term, and then the largest amount."""
        reached = [rate for rate in self.rates_in(currency) if amount >= rate.min_amount and days >= rate.min_days]
        return reached[-1] if reached else None


@dataclass(frozen=True, kw_only=True)
class TypicalDeposit:
    """The operation that a disclosure works through. It is also cancelled early, after `held_days`."""

    amount: Decimal
    currency: str
    days: int
    opened_on: date
    held_days: int
