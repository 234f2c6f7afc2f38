"""From a batch's file to its rows, under what the person has said about it. No query is made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from imports.kinds import KINDS
from imports.models import MAIN, SCHEDULES, Batch, SavedMapping
from imports.reading import workbook
from imports.reading.cells import Grid
from imports.reading.reader import Reading, read_table
from imports.reading.sheet import Sheet, SheetRow

ROWS_PER_REPORT = 2000
# The share of headings that two files must have in common to be of one report.
_LEAST_LIKENESS = 0.75
OnProgress = Callable[[int, int], None]


def silent(done: int, total: int) -> None:
    pass


def _adopt_likeliest(batch: Batch, keys: set[str], saved: Sequence[SavedMapping]) -> None:
    def likeness(each: SavedMapping) -> float:
        return len(keys & set(each.heading_keys)) / (len(keys | set(each.heading_keys)) or 1)

    if likeness(best := max(saved, key=likeness)) >= _LEAST_LIKENESS:
        batch.adopt(best)


def _read_schedules(batch: Batch, sheet: Sheet, filled: list[Grid], content: bytes | None, reading: Reading) -> None:
    companion = Sheet(KINDS[batch.kind].schedule_columns, label=_("Schedules"))
    reading = replace(reading, sheet_name=batch.schedules_sheet_name, mapping=batch.mapping_of(SCHEDULES))
    if content is not None:
        if grids := workbook.open_grids(companion, content):
            read_table(companion, grids, reading)
            its_own = workbook.filled_sheets(grids)
            companion.sheet_names = [grid.sheet for grid in its_own]
            workbook.note_unread_sheets(companion, its_own)
        sheet.companion = companion
        return
    others = [grid for grid in filled if grid.sheet != sheet.name]
    companion.sheet_names = [grid.sheet for grid in others]
    is_needed = any(row["balance"] and not row["installment"] for row in sheet.rows)
    if sheet.name and workbook.read_companion(companion, others, reading, is_needed=is_needed):
        sheet.companion = companion


def understand(
    batch: Batch,
    content: bytes,
    *,
    today: date,
    schedules: bytes | None = None,
    saved: Sequence[SavedMapping] = (),
    report: OnProgress = silent,
) -> Sheet:
    """If one of the `saved` mappings was made for a file like this, the batch adopts it."""
    kind = KINDS[batch.kind]
    sheet = Sheet(kind.columns)
    if not (grids := workbook.open_grids(sheet, content)):
        return sheet
    if saved:
        _adopt_likeliest(batch, workbook.keys_of_headings(sheet, grids, batch.sheet_name), saved)
    reading = Reading(
        today=today,
        sheet_name=batch.sheet_name,
        decimal_mark=batch.decimal_mark,
        mapping=batch.mapping_of(MAIN),
        on_row=lambda count: None if count % ROWS_PER_REPORT else report(count, 0),
    )
    read_table(sheet, grids, reading)
    filled = workbook.filled_sheets(grids)
    sheet.sheet_names = [grid.sheet for grid in filled]
    if kind.schedule_columns:
        _read_schedules(batch, sheet, filled, schedules, reading)
    workbook.note_unread_sheets(sheet, filled)
    if sheet.companion and sheet.companion.problems and not sheet.companion.rows:
        sheet.rows = []  # Every loan that needs its rows would be refused for the one cause.
    if sheet.rows:
        kind.tidy(sheet)
    sheet.absorb_companion()
    return sheet


def as_understood(sheet: Sheet) -> Iterator[tuple[SheetRow, dict[str, Any]]]:
    """Each sound row with its values. All have the same keys, in one order whatever the file's."""
    present = {name for row in sheet.rows for name in row.values}
    names = [column.name for column in sheet.columns if column.name in present]
    return ((row, {name: row[name] for name in names}) for row in sheet.sound_rows())
