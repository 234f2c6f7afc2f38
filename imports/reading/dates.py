"""Dates. The day comes before the month, and a column that suggests otherwise is refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.typed.fields import YEARS
from core.typed.text import fold
from imports.reading.cells import Cell, Day, Unreadable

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
# Five digits run from 1927 on. A shorter number is more likely a year or a slip.
_SERIAL = re.compile(r"([1-9]\d{4})([.,]\d+)?", re.ASCII)


def _bare(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", fold(text)))


def _written_date(text: str, latest_year: int) -> date:
    parts = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if parts is None or not (parts["month"].isdigit() or parts["month"] in _MONTHS):
        raise Unreadable(_("That is not a date. Write it like 21/12/2026."))
    day, month, year = int(parts["day"]), _MONTHS.get(parts["month"]) or int(parts["month"]), int(parts["year"])
    if len(parts["year"]) == 2:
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


def read_date(cell: Cell, *, epoch: date, latest_year: int) -> date:
    """A two-digit year is the last such year up to `latest_year`."""
    text = str(cell)
    if isinstance(cell, Day):
        day = cell.value
    elif serial := _SERIAL.fullmatch(text):
        day = epoch + timedelta(days=int(serial[1]))
    elif _ZONED.fullmatch(text):
        day = _zoned_date(text)
    else:
        day = _written_date(_bare(text[:80]), latest_year)
    if day.year not in YEARS:
        raise Unreadable(_("Check the year: %(year)s is out of range.") % {"year": day.year})
    return day


def _written_in_figures(cells: Sequence[Cell]) -> dict[Cell, tuple[int, int]]:
    """The first two numbers of each date such as 12/02/2014."""
    found = ((cell, _NUMERIC.fullmatch(_bare(cell[:80]))) for cell in set(cells) if isinstance(cell, str))
    return {cell: (int(parts["day"]), int(parts["month"])) for cell, parts in found if parts}


def month_first(cells: Sequence[Cell]) -> set[Cell]:
    """If a column only makes sense with the month first, correcting its impossible dates would leave the rest wrong."""
    written = _written_in_figures(cells)
    if any(first > 12 for first, _second in written.values()):
        return set()
    return set(written) if any(12 < second <= 31 for _first, second in written.values()) else set()


def swapped_by_excel(cells: Sequence[Cell]) -> set[Cell]:
    """An Excel set to English turns 12/02/2014 into 2 December, and leaves 15/03/2014 as text.

    Where a column shows exactly that pattern, these are the dates that cannot be trusted.
    """
    days = {cell for cell in cells if isinstance(cell, Day)}
    if not days or any(day.value.day > 12 or not day.follows_locale for day in days):
        return set()
    written = _written_in_figures(cells)
    if not written or any(first <= 12 for first, _second in written.values()):
        return set()
    return {day for day in days if day.value.day != day.value.month}
