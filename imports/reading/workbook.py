"""A whole file: its table, a second table that goes with it, and the sheets that are neither."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.reading.cells import Grid
from imports.reading.formats.detect import grids_of
from imports.reading.layout import find_layout
from imports.reading.mapping import FileMapping, heading_keys
from imports.reading.reader import Reading, read_table
from imports.reading.sheet import Sheet

# With fewer of its columns than this, another sheet is about something else.
_FEWEST_COMPANION_COLUMNS = 3


def open_grids(sheet: Sheet, content: bytes) -> list[Grid]:
    try:
        return grids_of(content)
    except ValidationError as refusal:
        sheet.refuse_file(" ".join(refusal.messages))
        return []


def keys_of_headings(sheet: Sheet, grids: Sequence[Grid], sheet_name: str) -> set[str]:
    """Enough to tell whether a file is like an earlier one, without reading its rows."""
    try:
        layout = find_layout(grids, sheet.columns, FileMapping(), sheet_name)
    except ValidationError:
        return set()
    return set(heading_keys(map(str, layout.headings))) - {""}


def _has_rows(grid: Grid) -> bool:
    """Besides one of headings."""
    try:
        return len(list(islice((cells for _number, cells in grid.lines() if any(cells)), 2))) == 2
    except ValidationError:
        return True


def filled_sheets(grids: Sequence[Grid]) -> list[Grid]:
    return [grid for grid in grids if grid.sheet and _has_rows(grid)]


def read_companion(companion: Sheet, others: Sequence[Grid], reading: Reading, *, is_needed: bool) -> bool:
    """From the workbook's other sheets. False if none of them seems to be it."""
    if not others:
        return False
    read_table(companion, others, replace(reading, on_row=lambda count: None))
    is_alike = sum(bool(heading.column) for heading in companion.headings) >= _FEWEST_COMPANION_COLUMNS
    has_required = all(companion.has(column.name) for column in companion.columns if column.required)
    return bool(reading.sheet_name or has_required or (is_needed and (is_alike or len(others) == 1)))


def note_unread_sheets(sheet: Sheet, filled: Sequence[Grid]) -> None:
    read = {sheet.name, sheet.companion and sheet.companion.name, "Instructions", _("Instructions")}  # A template's.
    if sheet.name and (unread := [grid.sheet for grid in filled if grid.sheet not in read]):
        sheet.remark(_("These sheets are not read: %(names)s.") % {"names": ", ".join(unread)})
