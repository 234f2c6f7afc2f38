"""Interest on savings: each day's closing balance earns, and each month is credited once."""

from bisect import bisect_right
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from formulas.dates import ONE_DAY, add_months
from formulas.errors import gettext_noop, refusal
from formulas.limits import MAX_TOTAL
from formulas.money import CENT, CONTEXT, ITF_RATE, ZERO, add_up, cents, exact, itf, round_to, round_to_step
from formulas.rates import interest_factor, simple_factor
from formulas.savings_rates import Earning, Rate, TierPart, Upkeep

SEGMENT_PLACES = 4


@dataclass(frozen=True, slots=True)
class SavingsEvent:
    """A deposit, or a withdrawal if negative, and the ITF that it takes from the account."""

    on: date
    amount: Decimal
    itf: Decimal = ZERO

    @classmethod
    def taxed(cls, on: date, amount: Decimal, itf_rate: Decimal = ITF_RATE) -> "SavingsEvent":
        return cls(on, amount, itf(amount, itf_rate))

    @property
    def net(self) -> Decimal:
        return CONTEXT.subtract(self.amount, self.itf)


@dataclass(frozen=True, slots=True)
class Drawdown:
    """A fixed withdrawal on one day of each month, from `first_on`. The last one takes what is left."""

    amount: Decimal
    day: int
    first_on: date

    def dates(self, start: date, through: date) -> Iterator[date]:
        month = max(start, self.first_on).replace(day=1)
        while (on := day_of_month(month, self.day)) <= through:
            if on >= start:
                yield on
            month = add_months(month, 1)


@dataclass(frozen=True, slots=True)
class Segment:
    """Days of one month with the same closing balance and rate. Its interest is unrounded.

    The balance earns `tea`, except for its `lower_parts`. `compounded` is the month's earlier interest, if that earns.
    """

    starts_on: date
    days: int
    balance: Decimal
    tea: Decimal
    lower_parts: tuple[TierPart, ...] = ()
    accrual: Earning = "segment"
    compounded: Decimal = ZERO

    @property
    def ends_on(self) -> date:
        return self.starts_on + (self.days - 1) * ONE_DAY

    @property
    def top_part(self) -> TierPart:
        return TierPart(CONTEXT.subtract(self.balance, add_up(each.amount for each in self.lower_parts)), self.tea)

    def factor(self, tea: Decimal) -> Decimal:
        return simple_factor(tea, self.days) if self.accrual == "simple" else interest_factor(tea, self.days)

    @property
    def interest(self) -> Decimal:
        earning = (*self.lower_parts, self.top_part) if self.lower_parts else ((self.balance, self.tea),)
        own = add_up(CONTEXT.multiply(amount, self.factor(tea)) for amount, tea in earning)
        return CONTEXT.fma(self.compounded, self.factor(self.tea), own) if self.compounded else own

    @property
    def printed_interest(self) -> Decimal:
        return round_to(self.interest, SEGMENT_PLACES)


@dataclass(frozen=True, slots=True)
class Month:
    """`month` is its first day. `balance` is the last closing balance, with any capitalised credit, less the fee."""

    month: date
    segments: tuple[Segment, ...]
    balance: Decimal
    fee: Decimal = ZERO
    upkeep: Upkeep | None = None  # That of its last day, once it has ended.

    @property
    def days(self) -> int:
        return sum(segment.days for segment in self.segments)

    @property
    def average_balance(self) -> Decimal:
        """Of the days that the account was open. Cut to the cent, it reaches a threshold only if the exact one does."""
        held = add_up(CONTEXT.multiply(segment.balance, segment.days) for segment in self.segments)
        return round_to_step(CONTEXT.divide(held, self.days), CENT, "down")

    @property
    def ends_on(self) -> date:
        """The last day that has earned."""
        return self.segments[-1].ends_on

    @property
    def accrued(self) -> Decimal:
        return add_up(segment.interest for segment in self.segments)

    @property
    def printed_accrued(self) -> Decimal:
        return round_to(self.accrued, SEGMENT_PLACES)

    @property
    def credited(self) -> Decimal:
        """The sum of the segments, rounded once: credited at the month's end, or on closing the account."""
        return cents(self.accrued)


@dataclass(frozen=True, slots=True)
class Accrual:
    """The months that have ended, the one still open if any, the closing balance, and a drawdown's withdrawals."""

    months: tuple[Month, ...]
    open_month: Month | None
    balance: Decimal
    withdrawals: tuple[SavingsEvent, ...] = ()

    @property
    def all_months(self) -> tuple[Month, ...]:
        return (*self.months, self.open_month) if self.open_month else self.months

    @property
    def interest(self) -> Decimal:
        return add_up(month.credited for month in self.months)

    @property
    def fees(self) -> Decimal:
        return add_up(month.fee for month in self.months)

    @property
    def accrued(self) -> Decimal:
        return self.open_month.accrued if self.open_month else ZERO


def day_of_month(month: date, day: int) -> date:
    """That day of the month, cut to its end."""
    return month.replace(day=min(day, monthrange(month.year, month.month)[1]))


@exact
def accrue(
    rates: Iterable[Rate],
    movements: Iterable[SavingsEvent],
    through: date,
    *,
    start: date | None = None,
    opening: Decimal = ZERO,
    paid_out: bool = False,
    drawdown: Drawdown | None = None,
) -> Accrual:
    """Run an account through the end of a day.

    It starts at the first movement, or from an `opening` balance on `start`: the 1st of a month, or the day that
    the account was opened. Movements outside those days are ignored.
    """
    changes: defaultdict[date, Decimal] = defaultdict(lambda: ZERO)
    for movement in movements:
        if movement.on <= through and (start is None or movement.on >= start):
            changes[movement.on] += movement.net
    dated = {rate.since: rate for rate in rates}
    day, balance = start or min(changes, default=through + ONE_DAY), cents(opening)
    due = dict.fromkeys(drawdown.dates(day, through), drawdown.amount) if drawdown else {}
    rate_days, breaks = sorted(dated), sorted({*changes, *dated, *due})
    if day <= through and not bisect_right(rate_days, day):
        raise refusal("tariff.rates", gettext_noop("No rate is in force on %(on)s."), on=day)
    months: list[Month] = []
    withdrawals: list[SavingsEvent] = []
    while day <= through:
        first = day.replace(day=1)
        following = add_months(first, 1)
        stop = min(following, through + ONE_DAY)
        segments: list[Segment] = []
        for end in (*breaks[bisect_right(breaks, day) : bisect_right(breaks, stop - ONE_DAY)], stop):
            balance += changes.get(day, ZERO)
            _check_balance(balance, day)
            if balance and day in due:
                withdrawals.append(SavingsEvent(day, -min(balance, due[day])))
                balance += withdrawals[-1].amount
            rate = dated[rate_days[bisect_right(rate_days, day) - 1]]
            _extend(segments, day, (end - day).days, balance, rate)
            day = end
        month = Month(first, tuple(segments), balance)
        if stop < following:
            return Accrual(tuple(months), month, balance, tuple(withdrawals))
        if not paid_out:
            balance += month.credited
        fee = rate.upkeep.fee(month.average_balance, balance) if rate.upkeep else ZERO
        balance -= fee
        months.append(Month(first, month.segments, balance, fee, rate.upkeep))
    return Accrual(tuple(months), None, balance, tuple(withdrawals))


def _check_balance(balance: Decimal, on: date) -> None:
    if balance < 0:
        template = gettext_noop("The account would be overdrawn by %(amount)s on %(on)s.")
        raise refusal("movements", template, amount=-balance, on=on)
    if balance > MAX_TOTAL:
        raise refusal("movements", gettext_noop("The balance would pass %(most)s on %(on)s."), most=MAX_TOTAL, on=on)


def _extend(segments: list[Segment], start: date, days: int, balance: Decimal, rate: Rate) -> None:
    earns = (balance, rate.tea_for(balance), rate.lower_parts(balance), rate.accrual)
    if segments and ((last := segments[-1]).balance, last.tea, last.lower_parts, last.accrual) == earns:
        segments[-1] = replace(last, days=last.days + days)
    else:
        earlier = add_up(each.interest for each in segments) if rate.accrual == "compound" else ZERO
        segments.append(Segment(start, days, *earns, earlier))
