"""Interest on savings: each day's closing balance earns, and each month is credited once."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from formulas.dates import ONE_DAY, add_months
from formulas.errors import gettext_noop, refusal
from formulas.limits import MAX_TOTAL
from formulas.money import CONTEXT, ITF_RATE, ZERO, add_up, cents, exact, itf
from formulas.rates import interest_factor


@dataclass(frozen=True, slots=True)
class Rate:
    """A TEA and the first day on which it is in force."""

    since: date
    tea: Decimal


@dataclass(frozen=True, slots=True)
class Movement:
    """A deposit, or a withdrawal if negative, and the ITF that it takes from the account."""

    on: date
    amount: Decimal
    itf: Decimal = ZERO

    @classmethod
    def taxed(cls, on: date, amount: Decimal, itf_rate: Decimal = ITF_RATE) -> "Movement":
        return cls(on, amount, itf(amount, itf_rate))

    @property
    def net(self) -> Decimal:
        return CONTEXT.subtract(self.amount, self.itf)


@dataclass(frozen=True, slots=True)
class Segment:
    """Days of one month with the same closing balance and rate. Its interest is unrounded."""

    starts_on: date
    days: int
    balance: Decimal
    tea: Decimal

    @property
    def ends_on(self) -> date:
        return self.starts_on + (self.days - 1) * ONE_DAY

    @property
    def interest(self) -> Decimal:
        return CONTEXT.multiply(self.balance, interest_factor(self.tea, self.days))


@dataclass(frozen=True, slots=True)
class Month:
    """`month` is its first day. `balance` is the last closing balance, plus the credit if that was capitalised."""

    month: date
    segments: tuple[Segment, ...]
    balance: Decimal

    @property
    def accrued(self) -> Decimal:
        return add_up(segment.interest for segment in self.segments)

    @property
    def credited(self) -> Decimal:
        """The sum of the segments, rounded once: credited at the month's end, or on closing the account."""
        return cents(self.accrued)


@dataclass(frozen=True, slots=True)
class Accrual:
    """The months that have ended, the one still open if any, and the closing balance."""

    months: tuple[Month, ...]
    open_month: Month | None
    balance: Decimal

    @property
    def interest(self) -> Decimal:
        return add_up(month.credited for month in self.months)

    @property
    def accrued(self) -> Decimal:
        return self.open_month.accrued if self.open_month else ZERO


@dataclass(frozen=True, slots=True)
class DepositYield:
    on: date
    amount: Decimal
    days: int
    interest: Decimal


@dataclass(frozen=True, slots=True)
class PlanYield:
    """`interest` is rounded once, so the lines, each rounded alone, may add up to a cent less or more."""

    tea: Decimal
    lines: tuple[DepositYield, ...]
    deposited: Decimal
    interest: Decimal
    total: Decimal


@exact
def accrue(
    rates: Iterable[Rate],
    movements: Iterable[Movement],
    through: date,
    *,
    start: date | None = None,
    opening: Decimal = ZERO,
    paid_out: bool = False,
) -> Accrual:
    """Run an account through the end of a day.

    It starts at the first movement, or from an `opening` balance on `start`, the 1st of a month.
    Movements outside those days are ignored.
    """
    changes: defaultdict[date, Decimal] = defaultdict(lambda: ZERO)
    for movement in movements:
        if movement.on <= through and (start is None or movement.on >= start):
            changes[movement.on] += movement.net
    teas = {rate.since: rate.tea for rate in rates}
    rate_days, breaks = sorted(teas), sorted({*changes, *teas})
    day, balance = start or min(changes, default=through + ONE_DAY), cents(opening)
    if day <= through and not bisect_right(rate_days, day):
        raise refusal("tariff.rates", gettext_noop("No rate is in force on %(on)s."), on=day)
    months: list[Month] = []
    while day <= through:
        first = day.replace(day=1)
        following = add_months(first, 1)
        stop = min(following, through + ONE_DAY)
        segments: list[Segment] = []
        for end in (*breaks[bisect_right(breaks, day) : bisect_right(breaks, stop - ONE_DAY)], stop):
            balance += changes.get(day, ZERO)
            _check_balance(balance, day)
            _extend(
                segments, Segment(day, (end - day).days, balance, teas[rate_days[bisect_right(rate_days, day) - 1]])
            )
            day = end
        month = Month(first, tuple(segments), balance)
        if stop < following:
            return Accrual(tuple(months), month, balance)
        if not paid_out:
            balance += month.credited
        months.append(replace(month, balance=balance))
    return Accrual(tuple(months), None, balance)


def _check_balance(balance: Decimal, on: date) -> None:
    if balance < 0:
        template = gettext_noop("The account would be overdrawn by %(amount)s on %(on)s.")
        raise refusal("movements", template, amount=-balance, on=on)
    if balance > MAX_TOTAL:
        raise refusal("movements", gettext_noop("The balance would pass %(most)s on %(on)s."), most=MAX_TOTAL, on=on)


def _extend(segments: list[Segment], new: Segment) -> None:
    if segments and (segments[-1].balance, segments[-1].tea) == (new.balance, new.tea):
        segments[-1] = replace(segments[-1], days=segments[-1].days + new.days)
    else:
        segments.append(new)


@exact
def deposit_yields(deposits: Sequence[Movement], tea: Decimal, through: date) -> PlanYield:
    """What each deposit earns from its day through the plan's last day. The lines' interest is unrounded."""
    lines = []
    for deposit in deposits:
        days = max(0, (through - deposit.on).days + 1)
        lines.append(DepositYield(deposit.on, deposit.net, days, deposit.net * interest_factor(tea, days)))
    deposited, interest = add_up(line.amount for line in lines), cents(add_up(line.interest for line in lines))
    return PlanYield(tea, tuple(lines), deposited, interest, deposited + interest)
