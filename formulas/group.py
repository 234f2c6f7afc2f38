"""A group's figures are the sums of its members' own loans."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from formulas.money import ZERO, exact
from formulas.rows import Row, added_by_code, running_from, totals_of
from formulas.schedule import Schedule
from formulas.tcea import cost_of, financed_by, upfront_in_tcea
from formulas.terms import Tariff


@exact
def sum_rows(members: Sequence[Sequence[Row]]) -> tuple[Row, ...]:
    """The members' rows summed by date. The balance also counts members who have no row on that date."""
    by_date: defaultdict[date, list[Row]] = defaultdict(list)
    for rows in members:
        for row in rows:
            by_date[row.due_on].append(row)
    if not by_date:
        return ()
    balance = sum((rows[0].opening for rows in members if rows), ZERO)
    first_day = start = min(rows[0].starts_on for rows in members if rows)
    summed = []
    for due_on in sorted(by_date):
        totals = totals_of(by_date[due_on])
        balance -= totals.principal
        counted = {row.days for row in by_date[due_on] if row.starts_on == start}
        days = counted.pop() if len(counted) == 1 else (due_on - start).days
        summed.append(Row(due_on, days, balance=balance, period_start=start, **totals._asdict()))
        start = due_on
    return tuple(running_from(first_day, summed))


@exact
def group_schedule(tariff: Tariff, schedules: Sequence[Schedule]) -> Schedule:
    """The group's schedule as signed, with the TCEA of the summed flows."""
    rows = sum_rows([schedule.rows for schedule in schedules])
    upfront = added_by_code(*(schedule.upfront for schedule in schedules))
    cost = cost_of(financed_by(rows) - upfront_in_tcea(tariff, upfront), rows, tariff)
    return Schedule(rows, sum((schedule.level for schedule in schedules), ZERO), cost.tcea, cost.tcem, (), upfront)
