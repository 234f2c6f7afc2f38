"""A schedule and the one that replaces it, side by side: for the preview, and for the client's agreement."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from formulas.group import group_schedule
from formulas.money import ZERO
from formulas.outlook import Outlook, outlook
from formulas.position import days_late
from formulas.rescheduling import agreed_rows
from formulas.schedule import Schedule
from formulas.state import LoanState
from formulas.tcea import financed_by
from formulas.terms import Tariff
from loans.booking.receipt_lines import rescheduled_figures
from loans.booking.replay import Turn
from loans.models import Loan
from products.pricing.schedule_table import ScheduleTable


class SideBySide(NamedTuple):
    """For one loan or a group's. A rate is None where the members' differ."""

    old: Outlook
    new: Outlook
    old_tariff: Tariff | None
    new_tariff: Tariff | None
    tcea: Decimal
    debts: list[tuple[StrOrPromise, Decimal]]
    payoff: Decimal
    schedule_table: ScheduleTable
    days_late: int
    ends_in_a_balloon: bool


def _common_tariff(states: Sequence[LoanState]) -> Tariff | None:
    return states[0].terms.tariff if len({state.terms.tariff.tea for state in states}) == 1 else None


def compare_schedules(loan: Loan, turns: Sequence[Turn]) -> SideBySide:
    """From the reschedulings of one day."""
    on, names = turns[0].movement.value_date, loan.version.charge_names
    before, after = [turn.before.state for turn in turns], [turn.after.state for turn in turns]
    tariff = max((state.terms.tariff for state in after), key=lambda each: len(each.charges))
    schedule = group_schedule(tariff, [Schedule(agreed_rows(state), state.level, ZERO, ZERO) for state in after])
    first_number = after[0].number_of(after[0].agreements[-1].first_row) if len(after) == 1 else 1
    return SideBySide(
        old=outlook(before, on),
        new=outlook(after, on),
        old_tariff=_common_tariff(before),
        new_tariff=_common_tariff(after),
        tcea=schedule.tcea,
        debts=[(label, amount) for _part, label, amount in rescheduled_figures(after, names)],
        payoff=financed_by(schedule.rows),
        schedule_table=ScheduleTable(schedule.rows, names, loan.currency, first_number),
        days_late=max(days_late(state, on) for state in before),
        ends_in_a_balloon=schedule.balloon,
    )
