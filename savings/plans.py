"""Where a plan stands, and where it leads at the rates approved so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.utils.translation import gettext as _

from core.pages.charts import Chart, Series, stacked_bars
from formulas import savings as formulas
from formulas.dates import ONE_DAY
from formulas.errors import Invalid
from formulas.money import add_up
from formulas.savings_plans import DrawdownRow, PlannedDeposit, PlanYield, deposit_yields, planned_deposits, run_down
from savings.booking import rules
from savings.booking.tariffs import Tariffs
from savings.models import Movement, SavingsAccount, Scheme


@dataclass(frozen=True)
class DepositOutlook:
    """`projected` counts the deposits made and those still to come, but not the missed ones."""

    schedule: list[PlannedDeposit]
    missed: list[PlannedDeposit]
    coming: list[PlannedDeposit]
    deposited: Decimal
    goal: Decimal
    ends_on: date
    projected: PlanYield
    chart: Chart

    @property
    def percentage(self) -> int:
        return min(100, int(100 * self.deposited / self.goal))

    @property
    def behind_by(self) -> Decimal:
        return add_up(row.owed for row in self.missed)

    @property
    def next_amount(self) -> Decimal | None:
        """What to offer at the counter: all that was missed, or else the next deposit."""
        return self.behind_by or next((row.owed for row in self.coming), None)


@dataclass(frozen=True)
class WithdrawalOutlook:
    rows: list[DrawdownRow]
    runs_out_on: date | None
    chart: Chart

    @property
    def count(self) -> int:
        return sum(1 for row in self.rows if row.on)

    @property
    def withdrawn(self) -> Decimal:
        return add_up(row.withdrawn for row in self.rows)

    @property
    def interest(self) -> Decimal:
        return add_up(row.interest for row in self.rows)


def outlook_of(
    account: SavingsAccount, today: date, movements: Sequence[Movement] | None = None
) -> DepositOutlook | WithdrawalOutlook | None:
    """For an account that is not saved yet, give its `movements`."""
    if account.scheme == Scheme.ON_DEMAND or not account.is_open:
        return None
    if movements is None:
        movements = list(rules.standing_movements(account).order_by("value_date", "pk"))
    deposits = [movement for movement in movements if movement.amount > 0]
    try:
        if account.scheme == Scheme.DEPOSIT_PLAN:
            return _deposit_outlook(account, deposits, today)
        return _withdrawal_outlook(account, deposits)
    except Invalid:
        # Decades at a very high rate pass the engine's largest balance. The account itself still works.
        return None


def _as_events(account: SavingsAccount, movements: Sequence[Movement]) -> list[formulas.SavingsEvent]:
    return [
        formulas.SavingsEvent(max(each.value_date, account.earns_from), each.amount, each.itf) for each in movements
    ]


def _deposit_outlook(account: SavingsAccount, movements: Sequence[Movement], today: date) -> DepositOutlook:
    plan, tariffs = account.plan, Tariffs([account.product_id])
    rates, ends_on = tariffs.rates(account), plan.free_from - ONE_DAY
    made = [movement for movement in movements if movement.value_date <= plan.free_from]
    deposited = add_up(movement.amount for movement in made)
    schedule = [row for row in planned_deposits(plan.deposits, deposited) if row.paid or row.on <= ends_on]
    owed = [row for row in schedule if row.owed]
    coming = [row for row in owed if today <= row.on <= ends_on]
    deposits = _as_events(account, made)
    deposits += [formulas.SavingsEvent.taxed(row.on, row.owed, tariffs.itf_rate(account, row.on)) for row in coming]
    months = formulas.accrue(rates, deposits, ends_on, paid_out=account.pays_out).all_months
    saved = [add_up(each.net for each in deposits if each.on <= month.ends_on) for month in months]
    series = [Series(_("Deposits"), saved), Series(_("Interest"), list(accumulate(each.credited for each in months)))]
    labels = [f"{month.month:%m/%y}" for month in months]
    return DepositOutlook(
        schedule=schedule,
        missed=[row for row in owed if row.on < today],
        coming=coming,
        deposited=deposited,
        goal=plan.goal_amount or plan.deposits.total,
        ends_on=ends_on,
        projected=deposit_yields(deposits, rates, ends_on),
        chart=stacked_bars(_("Savings at the end of each month"), labels, series, currency=account.currency),
    )


def _withdrawal_outlook(account: SavingsAccount, movements: Sequence[Movement]) -> WithdrawalOutlook:
    drawdown = account.drawdown
    assert drawdown is not None
    deposits = _as_events(account, movements)
    rows, runs_out_on = run_down(account.rates(), deposits, drawdown, paid_out=account.pays_out)
    labels, series = [f"{row.month:%m/%y}" for row in rows], [Series(_("Balance"), [row.balance for row in rows])]
    chart = stacked_bars(_("Balance at the end of each month"), labels, series, currency=account.currency)
    return WithdrawalOutlook(rows, runs_out_on, chart)
