"""Savings plans: a deposit each month for a term, or a withdrawal each month until the money runs out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.dates import ONE_DAY, add_months
from formulas.limits import MAX_YEARS
from formulas.money import ZERO, add_up, cents, exact
from formulas.rates import interest_factor
from formulas.savings import Accrual, Drawdown, SavingsEvent, accrue, day_of_month
from formulas.savings_rates import Rate, rate_on

MOST_MONTHS = 12 * MAX_YEARS


@dataclass(frozen=True, slots=True)
class DepositPlan:
    """One deposit on the first day, then one on `day` of each later month of the term."""

    amount: Decimal
    day: int
    months: int
    starts_on: date

    @property
    def dates(self) -> list[date]:
        later = (day_of_month(add_months(self.starts_on, month), self.day) for month in range(1, self.months))
        return [self.starts_on, *later]

    @property
    def matures_on(self) -> date:
        """The first day after the term."""
        return add_months(self.starts_on, self.months)

    @property
    def total(self) -> Decimal:
        return add_up([self.amount] * self.months)


class PlannedDeposit(NamedTuple):
    on: date
    paid: Decimal
    owed: Decimal


@dataclass(frozen=True, slots=True)
class DepositYield:
    on: date
    amount: Decimal
    days: int
    interest: Decimal

    @property
    def credited(self) -> Decimal:
        return cents(self.interest)


@dataclass(frozen=True, slots=True)
class PlanYield:
    """`interest` is rounded once, so the lines, each rounded alone, may add up to a cent less or more."""

    lines: tuple[DepositYield, ...]
    deposited: Decimal
    interest: Decimal
    total: Decimal


class DrawdownRow(NamedTuple):
    """A month of a drawdown. `on` is None in a month with no withdrawal."""

    month: date
    on: date | None
    withdrawn: Decimal
    days: int
    interest: Decimal
    balance: Decimal


@exact
def planned_deposits(plan: DepositPlan, deposited: Decimal) -> list[PlannedDeposit]:
    """What has been deposited covers the plan's deposits in order, so a late or double one catches up."""
    rows = []
    for on in plan.dates:
        paid = max(ZERO, min(plan.amount, deposited))
        rows.append(PlannedDeposit(on, paid, plan.amount - paid))
        deposited -= paid
    return rows


@exact
def deposit_yields(deposits: Sequence[SavingsEvent], rates: Sequence[Rate], through: date) -> PlanYield:
    """What each deposit earns from its day through the plan's last day. The lines' interest is unrounded."""
    lines = []
    for deposit in deposits:
        days = max(0, (through - deposit.on).days + 1)
        lines.append(DepositYield(deposit.on, deposit.net, days, deposit.net * _yield(rates, deposit.on, days)))
    deposited, interest = add_up(line.amount for line in lines), cents(add_up(line.interest for line in lines))
    return PlanYield(tuple(lines), deposited, interest, deposited + interest)


def _yield(rates: Sequence[Rate], start: date, days: int) -> Decimal:
    """The interest factor over days in which the rate may change."""
    stop = start + days * ONE_DAY
    growth = Decimal(1)
    for end in (*sorted(rate.since for rate in rates if start < rate.since < stop), stop):
        growth *= 1 + interest_factor(rate_on(rates, start).tea, (end - start).days)
        start = end
    return growth - 1


def drawdown_from(amount: Decimal, day: int, *, starts_on: date, opened_on: date) -> Drawdown:
    """Withdrawals begin in the month after the plan starts, and never before the account has its money."""
    first = day_of_month(max(add_months(starts_on, 1), opened_on), day)
    return Drawdown(amount, day, first if first > opened_on else day_of_month(add_months(first, 1), day))


def run_down(
    rates: Sequence[Rate], movements: Sequence[SavingsEvent], drawdown: Drawdown, *, paid_out: bool
) -> tuple[list[DrawdownRow], date | None]:
    """Each month until the money runs out, and the day that it does: None if it outlasts the engine's limit."""
    if not movements:
        return [], None
    for years in (2, 10, MAX_YEARS):
        through = add_months(drawdown.first_on.replace(day=1), 12 * years) - ONE_DAY
        accrual = accrue(rates, movements, through, paid_out=paid_out, drawdown=drawdown)
        if not accrual.balance:
            last = accrual.withdrawals[-1].on if accrual.withdrawals else None
            return [row for row in drawdown_rows(accrual) if last and row.month <= last], last
    return drawdown_rows(accrual), None


@exact
def drawdown_rows(accrual: Accrual) -> list[DrawdownRow]:
    taken = {withdrawal.on.replace(day=1): withdrawal for withdrawal in accrual.withdrawals}
    return [
        DrawdownRow(
            month.month,
            taken[month.month].on if month.month in taken else None,
            -taken[month.month].amount if month.month in taken else ZERO,
            sum(segment.days for segment in month.segments if segment.balance),
            month.credited,
            month.balance,
        )
        for month in accrual.all_months
    ]
