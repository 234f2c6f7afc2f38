"""What a savings tariff pays and charges from a day on, and the yield that follows."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from formulas.limits import MAX_AMOUNT
from formulas.money import CENT, ZERO, add_up, cents, denoised, exact, round_to
from formulas.rates import monthly_rate

Earning = Literal["segment", "compound", "simple"]
Tiering = Literal["whole", "marginal"]
TREA_DEPOSIT = Decimal("1000.00")
TREA_MONTHS = 12


@dataclass(frozen=True, slots=True)
class Tier:
    from_balance: Decimal
    tea: Decimal


@dataclass(frozen=True, slots=True)
class Upkeep:
    """A monthly fee. It is waived when the month's average balance reaches `waived_from`."""

    amount: Decimal
    waived_from: Decimal | None = None

    def fee(self, average: Decimal, balance: Decimal) -> Decimal:
        is_waived = self.waived_from is not None and average >= self.waived_from
        return ZERO if is_waived else min(self.amount, balance)


class TierPart(NamedTuple):
    """The part of a balance that earns one rate."""

    amount: Decimal
    tea: Decimal


@dataclass(frozen=True, slots=True)
class Rate:
    """In force from `since`. `tea` is for balances below the first tier, and the tiers rise."""

    since: date
    tea: Decimal
    tiers: tuple[Tier, ...] = ()
    tiering: Tiering = "whole"
    accrual: Earning = "segment"
    upkeep: Upkeep | None = None

    @property
    def ladder(self) -> tuple[Tier, ...]:
        """Its tiers, from a balance of zero."""
        return self.tiers if self.tiers and not self.tiers[0].from_balance else (Tier(ZERO, self.tea), *self.tiers)

    def tea_for(self, balance: Decimal) -> Decimal:
        """That of the highest tier reached."""
        return next((tier.tea for tier in reversed(self.tiers) if balance >= tier.from_balance), self.tea)

    def lower_parts(self, balance: Decimal) -> tuple[TierPart, ...]:
        """The parts of a balance that earn the rate of a tier below its own."""
        if self.tiering == "whole":
            return ()
        steps = pairwise(tier for tier in self.ladder if tier.from_balance <= balance)
        return tuple(TierPart(upper.from_balance - tier.from_balance, tier.tea) for tier, upper in steps)

    def monthly_interest(self, balance: Decimal) -> Decimal:
        """For 30 days, unrounded. Every way to accrue gives the same."""
        lower = self.lower_parts(balance)
        top = TierPart(balance - add_up(each.amount for each in lower), self.tea_for(balance))
        return add_up(each.amount * monthly_rate(each.tea) for each in (*lower, top))


def rate_on(rates: Iterable[Rate], day: date) -> Rate:
    """Before them all, the first."""
    ordered = sorted(rates, key=lambda rate: rate.since)
    return ordered[max(0, bisect_right(ordered, day, key=lambda rate: rate.since) - 1)]


class YieldMonth(NamedTuple):
    """Unrounded."""

    opening: Decimal
    interest: Decimal
    fee: Decimal
    closing: Decimal


@exact
def yield_months(rate: Rate, deposit: Decimal = TREA_DEPOSIT) -> list[YieldMonth]:
    """A deposit that is left alone for twelve months of 30 days."""
    months = []
    for _month in range(TREA_MONTHS):
        interest = rate.monthly_interest(deposit)
        fee = rate.upkeep.fee(deposit, deposit + interest) if rate.upkeep else ZERO
        months.append(YieldMonth(deposit, interest, fee, deposit + interest - fee))
        deposit = months[-1].closing
    return months


@exact
def trea(rate: Rate, deposit: Decimal = TREA_DEPOSIT) -> Decimal:
    """A percentage with two decimals, or the TEA itself where the two are equal."""
    found = denoised((yield_months(rate, deposit)[-1].closing / deposit - 1) * 100)
    return tea if found == (tea := rate.tea_for(deposit)) else round_to(found, 2)


def _covering(rate: Rate, fee: Decimal) -> Iterator[Decimal]:
    """In each tier, the least balance whose 30 days of interest reach the fee."""
    for tier, upper in zip(rate.ladder, (*rate.ladder[1:], None), strict=True):
        lacking = fee - rate.monthly_interest(tier.from_balance)
        if lacking <= 0:
            yield tier.from_balance
        elif tier.tea:
            balance = cents(tier.from_balance + lacking / monthly_rate(tier.tea))
            if upper is None or balance < upper.from_balance:
                yield balance


@exact
def break_even(rate: Rate) -> Decimal | None:
    """The saldo mínimo de equilibrio. None where no balance covers the fee."""
    if rate.upkeep is None or not rate.upkeep.amount:
        return ZERO
    waived = () if rate.upkeep.waived_from is None else (rate.upkeep.waived_from,)
    return min((*_covering(rate, rate.upkeep.amount), *waived), default=None)


@exact
def earns_less(new: Rate, old: Rate) -> bool:
    """For any balance. Interest is a straight line between two tiers, so their edges decide."""
    if new.accrual != old.accrual and (old.accrual, new.accrual) != ("segment", "compound"):
        return True
    edges = {tier.from_balance for tier in (*new.tiers, *old.tiers)} | {MAX_AMOUNT}
    balances = {*edges, *(max(ZERO, edge - CENT) for edge in edges)}
    return any(denoised(new.monthly_interest(each) - old.monthly_interest(each)) < 0 for each in balances)


def charges_more(new: Rate, old: Rate) -> bool:
    """A fee that is new, higher, or harder to have waived."""
    if new.upkeep is None:
        return False
    was = old.upkeep or Upkeep(ZERO)
    averages = (ZERO, was.waived_from or ZERO)
    return any(new.upkeep.fee(each, MAX_AMOUNT) > was.fee(each, MAX_AMOUNT) for each in averages)
