"""Term deposits: what they pay as agreed, and what they pay if they are cancelled early."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from formulas.dates import ONE_DAY
from formulas.errors import Problem, gettext_noop, problem
from formulas.limits import MAX_DEPOSIT_DAYS, MAX_TOTAL, check_amount, check_choice, check_count, check_date, check_rate
from formulas.money import CONTEXT, ZERO, add_up, cents, exact
from formulas.rates import interest_factor
from formulas.terms import CURRENCIES


@dataclass(frozen=True, slots=True)
class EarlyRate:
    """For a deposit held at least `from_day` days: a `tea`, or a `share` of the agreed one, as a percentage."""

    from_day: int
    tea: Decimal | None = None
    share: Decimal | None = None

    def tea_on(self, agreed: Decimal) -> Decimal:
        return self.tea if self.tea is not None else CONTEXT.multiply(agreed, self.share or ZERO).scaleb(-2, CONTEXT)


class Payout(NamedTuple):
    on: date
    days: int
    interest: Decimal


class EarlySpan(NamedTuple):
    """The days held for which a cancellation earns one TEA."""

    starts_on: date
    first_day: int
    last_day: int
    tea: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class DepositTerms:
    """With no `payout_days`, all the interest is paid at maturity. `early` goes from the soonest."""

    amount: Decimal
    currency: str
    opened_on: date
    days: int
    tea: Decimal
    payout_days: int | None = None
    early: tuple[EarlyRate, ...] = ()

    @property
    def matures_on(self) -> date:
        return self.opened_on + self.days * ONE_DAY

    def earned(self, days: int, tea: Decimal) -> Decimal:
        return cents(CONTEXT.multiply(self.amount, interest_factor(tea, days)))

    @property
    def payouts(self) -> list[Payout]:
        """The last is on the day of maturity, and covers the days that are left."""
        every = self.payout_days or self.days
        periods = ((start, min(every, self.days - start)) for start in range(0, self.days, every))
        return [
            Payout(self.opened_on + (start + days) * ONE_DAY, days, self.earned(days, self.tea))
            for start, days in periods
        ]

    @property
    def interest(self) -> Decimal:
        return add_up(payout.interest for payout in self.payouts)

    @property
    def total(self) -> Decimal:
        return CONTEXT.add(self.amount, self.interest)

    def paid_through(self, day: date) -> Decimal:
        return add_up(payout.interest for payout in self.payouts if payout.on <= day)

    def early_rate(self, days: int) -> EarlyRate | None:
        return next((band for band in reversed(self.early) if days >= band.from_day), None)

    def early_tea(self, days: int) -> Decimal:
        return band.tea_on(self.tea) if (band := self.early_rate(days)) else ZERO

    @property
    def early_spans(self) -> list[EarlySpan]:
        edges = sorted({0, self.days, *(band.from_day for band in self.early if band.from_day < self.days)})
        return [
            EarlySpan(self.opened_on + first * ONE_DAY, first, following - 1, self.early_tea(first))
            for first, following in pairwise(edges)
        ]


class Cancellation(NamedTuple):
    """`pays` is before the ITF. `lost` is the agreed interest that the holder goes without."""

    on: date
    days: int
    tea: Decimal
    earned: Decimal
    already_paid: Decimal
    pays: Decimal
    lost: Decimal
    from_principal: Decimal


@exact
def cancel(terms: DepositTerms, on: date, paid_through: date | None = None) -> Cancellation:
    """Before maturity. The payouts made, by default those up to that day, are taken back as far as the money goes."""
    days = (on - terms.opened_on).days
    tea = terms.early_tea(days)
    earned, paid = terms.earned(days, tea), terms.paid_through(paid_through or on)
    pays = max(ZERO, terms.amount + earned - paid)
    return Cancellation(on, days, tea, earned, paid, pays, terms.interest - earned, max(ZERO, terms.amount - pays))


@exact
def accrued_on(terms: DepositTerms, day: date, paid_through: date) -> Decimal:
    """What has been earned as agreed by a day, and not yet paid."""
    is_running = day < terms.matures_on
    days = (day - terms.opened_on).days % (terms.payout_days or terms.days) if is_running else 0
    return terms.paid_through(day) - terms.paid_through(paid_through) + terms.earned(days, terms.tea)


def deposit_problems(terms: DepositTerms) -> Iterator[Problem]:
    simple = [
        *check_amount("amount", terms.amount),
        *check_choice("currency", terms.currency, CURRENCIES),
        *check_date("opened_on", terms.opened_on),
        *check_count("days", terms.days, 1, MAX_DEPOSIT_DAYS),
        *check_rate("tariff.tea", terms.tea),
        *(() if terms.payout_days is None else check_count("tariff.payout", terms.payout_days, 1, MAX_DEPOSIT_DAYS)),
    ]
    yield from simple
    if not simple and terms.interest > MAX_TOTAL:
        template = gettext_noop("The interest for %(days)s days at this rate is too large to book.")
        yield problem("days", template, days=terms.days)
