"""Holidays on which an instalment may wait for the next working day."""

from datetime import date

from formulas.dates import ONE_DAY
from products.models import Holiday

_SUNDAY = 6


def excusals() -> dict[date, date]:
    """Each such holiday, and the day on which the institution opens again."""
    own = dict(Holiday.objects.values_list("day", "excuses_dues"))
    if not any(own.values()):
        return {}
    import holidays  # Slow to import.

    national, found = holidays.country_holidays("PE"), {}
    for day in (day for day, excuses in own.items() if excuses):
        until = day
        while until in own or until in national or until.weekday() == _SUNDAY:
            until += ONE_DAY
        found[day] = until
    return found
