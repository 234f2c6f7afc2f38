"""Due dates and Peru's calendar."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache

from formulas.errors import gettext_noop, refusal
from formulas.limits import MAX_YEARS
from formulas.rates import MONTH_DAYS
from formulas.terms import LoanTerms

ONE_DAY = timedelta(days=1)
_IN_EVERY_MONTH = 28
_WEEKDAYS = {"saturday": 5, "sunday": 6}


@lru_cache(maxsize=256)
def national_holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and most tariffs never ask.

    return frozenset(holidays.country_holidays("PE", years=year))


def add_months(day: date, months: int) -> date:
    """The same day of a later month, cut to that month's end."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = _IN_EVERY_MONTH if day.day <= _IN_EVERY_MONTH else monthrange(year, month + 1)[1]
    return date(year, month + 1, min(day.day, last))


def _months_after(day: date, counts: range) -> list[date]:
    if day.day > _IN_EVERY_MONTH:
        return [add_months(day, count) for count in counts]
    # The usual case, in half the time.
    start, number = day.year * 12 + day.month - 1, day.day
    return [date(month // 12, month % 12 + 1, number) for month in range(start + counts.start, start + counts.stop)]


def month_changes(start: date, end: date) -> int:
    return (end.year - start.year) * 12 + end.month - start.month


def due_dates(terms: LoanTerms) -> list[date]:
    planned = planned_dates(terms)
    skip = terms.tariff.skip
    if not skip:
        return planned
    weekdays = {_WEEKDAYS[name] for name in skip if name in _WEEKDAYS}
    on_holidays, extra = "holiday" in skip, terms.extra_holidays
    moved, previous = [], terms.disbursed_on
    for day in planned:
        if day <= previous:
            day = previous + ONE_DAY
        while day.weekday() in weekdays or (on_holidays and (day in extra or day in national_holidays(day.year))):
            day += ONE_DAY
        moved.append(day)
        previous = day
    return moved


def day_counts(terms: LoanTerms, dates: Sequence[date]) -> list[int] | None:
    """The days that each row counts, or None if they are the calendar's."""
    if terms.tariff.days == "actual":
        return None
    start, first = terms.disbursed_on, dates[0] if terms.rows else terms.first_due_on
    # A loan that is under way can run from 28 February to 31 March, and that is a month too.
    is_a_month = first is None or first == add_months(start, 1) or (terms.is_given and add_months(first, -1) == start)
    return [MONTH_DAYS if is_a_month else (dates[0] - start).days] + [MONTH_DAYS] * (len(dates) - 1)


def planned_dates(terms: LoanTerms) -> list[date]:
    """The dates before any is moved."""
    if terms.plan:
        return [row.due_on for row in terms.plan]
    frequency = terms.tariff.frequency
    anchor, first = (terms.first_due_on, 0) if terms.first_due_on else (terms.disbursed_on, 1)
    periods = range(first, first + terms.installments)
    limit = add_months(terms.disbursed_on, 12 * MAX_YEARS)
    if isinstance(frequency, int):
        start = anchor.toordinal()
        if start + frequency * periods[-1] <= limit.toordinal():
            return [date.fromordinal(start + frequency * period) for period in periods]
    elif (planned := _months_after(anchor, periods))[-1] <= limit:
        return planned
    path = "first_due_on" if anchor > limit else "installments"
    raise refusal(path, gettext_noop("A loan cannot last more than %(years)s years."), years=MAX_YEARS)
