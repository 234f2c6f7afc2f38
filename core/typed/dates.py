"""The one reader of typed dates, for forms, imports and pasted schedules. The day comes before the month."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from core.typed.text import Unreadable, fold

YEARS = range(1900, 2200)
_MONTH_NAMES = (
    "enero january",
    "febrero february",
    "marzo march",
    "abril april",
    "mayo may",
    "junio june",
    "julio july",
    "agosto august",
    "setiembre septiembre september",
    "octubre october",
    "noviembre november",
    "diciembre december",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"^(lunes|martes|miercoles|jueves|viernes|sabado|domingo|[a-z]+day),? ")
_TIME = re.compile(r"(,? |t)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)?$")
_HOUR = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?::\d\d)?)? ?(?:([ap])\.? ?m\.?|h|hrs?\.?|horas)?", re.ASCII)
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[-+][\d:]+)")
_GAP = r"(?:\.? del? |[-/., ]+)"
_NUMERIC = re.compile(rf"(?P<day>\d\d?){_GAP}(?P<month>\d\d?){_GAP}(?P<year>\d{{4}}|\d\d)", re.ASCII)
_FORMS = [
    _NUMERIC,
    *(
        re.compile(pattern, re.ASCII)
        for pattern in (
            rf"(?P<year>\d{{4}}){_GAP}(?P<month>\d\d?|[a-z]+){_GAP}(?P<day>\d\d?)",
            rf"(?P<day>\d\d?){_GAP}?(?P<month>[a-z]+){_GAP}?(?P<year>\d{{4}}|\d\d)",
            rf"(?P<month>[a-z]+){_GAP}(?P<day>\d\d?){_GAP}(?P<year>\d{{4}})",
            r"(?P<year>(19|20)\d\d)(?P<month>0\d|1[012])(?P<day>\d\d)",
            r"(?P<day>\d\d)(?P<month>\d\d)(?P<year>(19|20)\d\d)",
        )
    ),
]
DAY_FIRST = gettext_lazy("The day must come before the month, as in 21/12/2026. Check the whole column.")


def _bare(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", fold(text[:80])))


def _written_date(text: str, latest_year: int | None) -> date:
    parts = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if (
        parts is None
        or not (parts["month"].isdigit() or parts["month"] in _MONTHS)
        or not (latest_year or parts["year"][2:])
    ):
        raise Unreadable(_("That is not a date. Write it like 21/12/2026."))
    day, month, year = int(parts["day"]), _MONTHS.get(parts["month"]) or int(parts["month"]), int(parts["year"])
    if len(parts["year"]) == 2 and latest_year:
        year = latest_year - (latest_year - year) % 100
    with suppress(ValueError):
        return date(year, month, day)
    if parts.re is _NUMERIC and day <= 12 < month <= 31:
        raise Unreadable(DAY_FIRST)
    raise Unreadable(_("That day is not in the calendar."))


def _zoned_date(text: str) -> date:
    try:
        moment = datetime.fromisoformat(text)
        # Midnight is how programs write a date that has no time.
        return moment.date() if moment.time() == time.min else timezone.localdate(moment)
    except (ValueError, OverflowError):
        raise Unreadable(_("That day is not in the calendar.")) from None


def check_year(day: date) -> date:
    if day.year not in YEARS:
        raise Unreadable(_("Check the year: %(year)s is out of range.") % {"year": day.year}, code="year")
    return day


def read_date(text: str, *, latest_year: int | None) -> date:
    """A two-digit year is the last such year up to `latest_year`. With None, it is refused."""
    return check_year(_zoned_date(text) if _ZONED.fullmatch(text) else _written_date(_bare(text), latest_year))


def first_two_numbers(text: str) -> tuple[int, int] | None:
    """Of a date such as 12/02/2014, whether or not they can be a day and a month."""
    parts = _NUMERIC.fullmatch(_bare(text))
    return (int(parts["day"]), int(parts["month"])) if parts else None


def read_time(text: str) -> time:
    """As in 15:30, 3 pm or 3.30 p. m."""
    if parts := _HOUR.fullmatch(fold(text)):
        hour = int(parts[1]) % 12 + 12 * (parts[3] == "p") if parts[3] and int(parts[1]) <= 12 else int(parts[1])
        with suppress(ValueError):
            return time(hour, int(parts[2] or 0))
    raise Unreadable(_("Write a time, such as 15:30."))
