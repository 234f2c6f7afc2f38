"""Read a file into a Sheet. What cannot be read with certainty becomes a problem, never a guess."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import format_amount
from imports.reading import questions
from imports.reading.annex import rates_as_percentages
from imports.reading.cells import Cell, Grid, letter_of
from imports.reading.collecting import Collector
from imports.reading.columns import Holds, SheetColumn
from imports.reading.figures import figure_in
from imports.reading.layout import Layout, find_layout, no_headings
from imports.reading.mapping import FileMapping, heading_keys
from imports.reading.sheet import Heading, Sheet
from imports.reading.values import Conventions, decimal_styles, read_column, style_in_words


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read one table."""

    today: date
    sheet_name: str = ""
    decimal_mark: str = ""
    mapping: FileMapping = field(default_factory=FileMapping)
    on_row: Callable[[int], None] = lambda count: None


def _source(grid: Grid) -> str:
    delimiters = {",": _("commas"), ";": _("semicolons"), "\t": _("tabs"), "|": _("vertical bars")}
    part = _("sheet “%(name)s”") % {"name": grid.sheet} if grid.sheet else delimiters[grid.delimiter]
    return f"{grid.format}, {part}"


def _list_headings(sheet: Sheet, layout: Layout) -> None:
    by_position = {positions[0]: column for column, positions in layout.found.items() if len(positions) == 1}
    keys = heading_keys(map(str, layout.headings))
    sheet.headings = [
        Heading(
            letter_of(position),
            str(heading),
            by_position.get(position),
            keys[position],
            is_said=keys[position] in layout.mapping.columns,
        )
        for position, heading in enumerate(layout.headings)
        if heading
    ]


def _note_the_unseen(sheet: Sheet, layout: Layout) -> None:
    if layout.is_annex:
        sheet.remark(_("This is the SBS's Anexo 6, and it is read with that report's codes."))
    if unused := [heading.text for heading in sheet.headings if heading.column is None]:
        sheet.remark(_("These columns are not imported: %(names)s.") % {"names": ", ".join(unused)})
    hidden = [
        str(layout.headings[at]) for at, *_ in layout.found.values() if at in layout.grid.dressing.hidden_positions
    ]
    if hidden:
        sheet.remark(
            _("These columns are hidden, and are read like the others: %(names)s.") % {"names": ", ".join(hidden)}
        )
    if layout.grid.is_hidden:
        sheet.remark(_("The sheet that is read, “%(name)s”, is hidden.") % {"name": layout.grid.sheet})


def _compare_totals(sheet: Sheet, totals: dict[SheetColumn, Cell]) -> None:
    for column, cell in totals.items():
        if column.holds is Holds.AMOUNT and (stated := figure_in(cell)):
            added = sum((row[column.name] or Decimal(0) for row in sheet.rows), Decimal(0))
            if all(abs(reading - added) >= Decimal("0.01") for reading in stated.readings.values()):
                message = _("The total under “%(heading)s” is %(stated)s, but the rows add up to %(added)s.")
                heading = sheet.heading_of(column.name)
                sheet.remark(message % {"heading": heading, "stated": cell, "added": format_amount(added)})


def _read_values(collector: Collector, reading: Reading) -> None:
    sheet, layout, cells = collector.sheet, collector.layout, collector.cells
    if layout.is_annex:
        cells.update({column: rates_as_percentages(cells[column]) for column in cells if column.holds is Holds.RATE})
    styles, conventions = decimal_styles(cells, reading.decimal_mark), Conventions(reading.today, layout.grid.epoch)
    # The currency goes first, so that it is an amount marked otherwise that gets the blame.
    for column in sorted(cells, key=lambda column: column.holds is not Holds.CURRENCY):
        read_column(sheet, column, cells[column], styles[column], conventions)
    for place, heading in enumerate(sheet.headings):
        if used := heading.column:
            sheet.headings[place] = heading._replace(style=style_in_words(used, cells[used], styles[used]))
    if len(collector.totals) == 1 and not sheet.problems and not collector.has_left_out:
        ((number, totals),) = collector.totals.items()
        if number > sheet.rows[-1].number:
            _compare_totals(sheet, totals)


def _read(sheet: Sheet, layout: Layout, reading: Reading) -> None:
    sheet.source, sheet.name = _source(layout.grid), layout.grid.sheet
    _list_headings(sheet, layout)
    _note_the_unseen(sheet, layout)
    collector = Collector(sheet, layout)
    collector.collect(reading.on_row)
    examples = {letter_of(position): text for position, text in collector.examples.items()}
    sheet.headings = [heading._replace(example=examples.get(heading.letter, "")) for heading in sheet.headings]
    sheet.headings += [
        Heading("", str(column.label), column, example=str(next(filter(None, cells), "")))
        for column, cells in collector.cells.items()
        if column not in layout.found
    ]
    if not layout.found:
        sheet.problems.clear()
        raise ValidationError(no_headings(sheet.columns))
    asked = [*questions.rival_headings(layout), *questions.missing_columns(collector)]
    if asked := [*asked, *questions.columns_after_someone_else(layout), *questions.unused_columns(collector)]:
        sheet.problems.clear()
        for heading, cause in asked:
            sheet.add_problem(layout.heading_row, heading, cause)
        sheet.rows = []
    elif not sheet.rows and not sheet.problems and not collector.has_left_out:
        raise ValidationError(_("The file has headings but no rows under them."))
    else:
        _read_values(collector, reading)


def read_table(sheet: Sheet, grids: Sequence[Grid], reading: Reading) -> None:
    """Fill an empty sheet from the one grid that has its columns."""
    try:
        _read(sheet, find_layout(grids, sheet.columns, reading.mapping, reading.sheet_name), reading)
    except ValidationError as refusal:
        sheet.refuse_file(" ".join(refusal.messages))
