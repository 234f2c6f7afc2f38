"""Read a file into a Sheet. What cannot be read with certainty becomes a problem, never a guess."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import format_amount
from imports.reading import layout as shapes, limits
from imports.reading.cells import Broken, Cell
from imports.reading.columns import Holds, SheetColumn, misspelt_headings
from imports.reading.figures import figure_in
from imports.reading.layout import Layout, find_layout
from imports.reading.sheet import Heading, Sheet, SheetProblem, SheetRow
from imports.reading.values import Conventions, decimal_styles, read_column, style_in_words

Cells = dict[SheetColumn, list[Cell]]


def _letter(position: int) -> str:
    high, low = divmod(position, 26)
    return (chr(64 + high) if high else "") + chr(65 + low)


def _source(layout: Layout) -> str:
    grid = layout.grid
    delimiters = {",": _("commas"), ";": _("semicolons"), "\t": _("tabs"), "|": _("vertical bars")}
    part = _("sheet “%(name)s”") % {"name": grid.sheet} if grid.sheet else delimiters[grid.delimiter]
    return f"{grid.format}, {part}"


def _read_headings(sheet: Sheet, layout: Layout) -> None:
    def refuse(heading: object, cause: str) -> None:
        sheet.problems.append(SheetProblem(layout.heading_row, str(heading)[:100], "", cause))

    by_position = {positions[0]: column for column, positions in layout.found.items()}
    sheet.headings = [
        Heading(_letter(position), str(text)[:100], by_position.get(position))
        for position, text in enumerate(layout.headings)
        if text
    ]
    for column, positions in layout.found.items():
        if len(positions) > 1:
            names = ", ".join(f"{_letter(position)} («{layout.headings[position]}»)" for position in positions)
            refuse(column.label, _("Several columns could be this one: %(names)s. Keep only one.") % {"names": names})
    absent = [column for column in sheet.columns if column not in layout.found]
    for column in absent:
        if column.required:
            refuse(column.label, _("The file has no column with this heading."))
    unused = [heading.text for heading in sheet.headings if heading.column is None]
    for heading, cause in misspelt_headings(unused, absent):
        refuse(heading, cause)
    if unused:
        sheet.remark(_("These columns are not imported: %(names)s.") % {"names": ", ".join(unused)})
    if layout.has_rows_above:
        sheet.remark(_("What is above the headings is not imported."), layout.heading_row)


def _sums_the_rest(last: dict[SheetColumn, Cell], cells: Cells) -> bool:
    """Whether a last row with no label holds the sum of an amount column."""
    for column, cell in last.items():
        if column.holds is Holds.AMOUNT and cell:
            if isinstance(cell, Broken):
                return True
            above = [figure.readings for figure in map(figure_in, cells[column][:-1]) if figure]
            total = figure.readings if (figure := figure_in(cell)) else {}
            if any(abs(sum(each.get(mark, 0) for each in above) - total[mark]) < Decimal("0.01") for mark in total):
                return True
    return False


def _collect(
    sheet: Sheet, layout: Layout, on_row: Callable[[int], None]
) -> tuple[Cells, list[dict[SheetColumn, Cell]]]:
    """The cells of each column, and the rows of totals."""
    positions = {column: layout.found[column][0] for column in sheet.columns if column in layout.found}
    cells: Cells = {column: [] for column in positions}
    totals, filled = [], 0
    for number, line in layout.grid.lines():
        if not any(line):
            continue
        filled += 1
        limits.check_filled_rows(filled)
        on_row(filled)
        if number <= layout.heading_row or line == layout.headings:
            continue
        by_column = {column: line[at] if at < len(line) else "" for column, at in positions.items()}
        if shapes.is_total(line, by_column):
            totals.append(by_column)
            sheet.remark(_("Totals are not imported."), number)
        elif shapes.is_split_at_a_comma(line, layout):
            cause = _("The row has more cells than there are headings. Put a value that holds “%(mark)s” in quotes.")
            sheet.problems.append(SheetProblem(number, "", "", cause % {"mark": layout.grid.delimiter}))
        elif shapes.is_footnote(line) or not any(by_column.values()):
            sheet.remark(_("Rows with only a note are not imported."), number)
        else:
            sheet.rows.append(SheetRow(number))
            if any(line[len(layout.headings) :]) or any(line[at] for at in layout.unheaded if at < len(line)):
                sheet.remark(_("Cells under no heading are not imported."), number)
            for column, cell in by_column.items():
                cells[column].append(cell)
    if len(sheet.rows) > 1:
        last = {column: cells[column][-1] for column in cells}
        if shapes.has_only_figures(last) and _sums_the_rest(last, cells):
            sheet.remark(_("Totals are not imported."), sheet.rows.pop().number)
            for column_cells in cells.values():
                column_cells.pop()
    return cells, totals


def _compare_totals(sheet: Sheet, totals: dict[SheetColumn, Cell]) -> None:
    for column, cell in totals.items():
        if column.holds is Holds.AMOUNT and (stated := figure_in(cell)):
            added = sum((row[column.name] or Decimal(0) for row in sheet.rows), Decimal(0))
            if all(abs(reading - added) >= Decimal("0.01") for reading in stated.readings.values()):
                message = _("The total under “%(heading)s” is %(stated)s, but the rows add up to %(added)s.")
                heading = sheet.heading_of(column.name)
                sheet.remark(message % {"heading": heading, "stated": cell, "added": format_amount(added)})


def _read_rows(sheet: Sheet, layout: Layout, conventions: Conventions, on_row: Callable[[int], None]) -> None:
    cells, totals = _collect(sheet, layout, on_row)
    if not sheet.rows and not sheet.problems:
        raise ValidationError(_("The file has headings but no rows under them."))
    styles = decimal_styles(cells, conventions.decimal_mark)
    # The currency goes first, so that it is an amount marked otherwise that gets the blame.
    for column in sorted(cells, key=lambda column: column.holds is not Holds.CURRENCY):
        read_column(sheet, column, cells[column], styles[column], conventions)
    for place, heading in enumerate(sheet.headings):
        if heading.column:
            example = str(next(filter(None, cells[heading.column]), ""))[:80]
            style = style_in_words(heading.column, cells[heading.column], styles[heading.column])
            sheet.headings[place] = heading._replace(example=example, style=style)
    if len(totals) == 1 and not sheet.problems:
        _compare_totals(sheet, totals[0])


def read_sheet(
    content: bytes,
    columns: Sequence[SheetColumn],
    *,
    today: date,
    sheet_name: str = "",
    decimal_mark: str = "",
    on_row: Callable[[int], None] = lambda count: None,
) -> Sheet:
    sheet = Sheet(columns)
    try:
        limits.check_size(len(content))
        if not content.strip():
            raise ValidationError(_("The file is empty."))
        layout = find_layout(content, columns, sheet_name)
        sheet.source = _source(layout)
        _read_headings(sheet, layout)
        if not sheet.problems:
            _read_rows(sheet, layout, Conventions(today, layout.grid.epoch, decimal_mark), on_row)
    except ValidationError as refusal:
        sheet.refuse_file(" ".join(refusal.messages))
    return sheet
