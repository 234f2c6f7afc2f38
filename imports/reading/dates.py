"""The dates in cells. A column that seems to have the month before the day is refused."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from core.typed import dates
from imports.reading.cells import Cell, Day

# Five digits run from 1927 on. A shorter number is more likely a year or a slip.
_SERIAL = re.compile(r"([1-9]\d{4})([.,]\d+)?", re.ASCII)


def read_date(cell: Cell, *, epoch: date, latest_year: int) -> date:
    if isinstance(cell, Day):
        return dates.check_year(cell.value)
    if serial := _SERIAL.fullmatch(str(cell)):
        return dates.check_year(epoch + timedelta(days=int(serial[1])))
    return dates.read_date(str(cell), latest_year=latest_year)


def _written_in_figures(cells: Sequence[Cell]) -> dict[Cell, tuple[int, int]]:
    return {cell: found for cell in set(cells) if isinstance(cell, str) and (found := dates.first_two_numbers(cell))}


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
