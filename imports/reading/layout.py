"""Where the table is in a file: which sheet or delimiter, which row has the headings, and which rows are not data."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.typed.text import Unreadable, fold
from imports.reading import workbooks
from imports.reading.cells import Broken, Cell, Grid
from imports.reading.columns import Holds, SheetColumn, match_headings
from imports.reading.delimited import text_grids
from imports.reading.figures import figure_in
from imports.reading.words import read_currency

ROWS_SEARCHED = 50
_TOTAL = re.compile(r"(sub[- ]?|gran |grand |suma )?(total|totales|totals|suma|sumas|sum)( general(es)?)?(?![\w-])")
_FOOTNOTE = re.compile(
    r"(fuente|notas?|notes?|source|usuario)\s*:|(elaborado|generado|impreso|exportado|generated|printed|exported)\b"
    r"|(pagina|page) \d|fin del? reporte|end of report|\(?\d+ (filas|registros|rows|records)|# |[-=_* ]+$"
)
_FIGURES = (Holds.AMOUNT, Holds.COUNT, Holds.RATE, Holds.RATIO)


@dataclass(frozen=True)
class Layout:
    grid: Grid
    heading_row: int
    headings: list[Cell]
    found: dict[SheetColumn, list[int]]
    has_rows: bool = False
    has_rows_above: bool = False

    @property
    def score(self) -> tuple[int, int]:
        return sum(column.required for column in self.found), len(self.found)

    @cached_property
    def unheaded(self) -> list[int]:
        return [position for position, heading in enumerate(self.headings) if not heading]

    @cached_property
    def code_positions(self) -> set[int]:
        return {positions[0] for column, positions in self.found.items() if column.holds is Holds.CODE}


def _grids(content: bytes) -> list[Grid]:
    """A file's name often lies about its format, so its first bytes decide."""
    if content.startswith(workbooks.XLSX_SIGNATURE):
        return workbooks.xlsx_grids(content)
    if content.startswith(workbooks.XLS_SIGNATURE):
        return workbooks.xls_grids(content)
    return text_grids(content)


def _layout_of(grid: Grid, columns: Sequence[SheetColumn]) -> Layout | None:
    lines = []
    try:
        for line in islice((line for line in grid.lines() if any(line[1])), ROWS_SEARCHED):
            lines.append(line)
    except ValidationError:
        # Quotation marks look misplaced under the wrong delimiter. Under the right one, reading the rows reports them.
        if not grid.delimiter:
            raise
    layouts = [Layout(grid, number, cells, match_headings(cells, columns)) for number, cells in lines]
    best = max(layouts, key=lambda layout: layout.score, default=None)
    if best is None or not best.found:
        return None
    full_rows = [number for number, cells in lines if _could_be_data(cells, best)]
    return replace(
        best, has_rows=lines[-1][0] > best.heading_row, has_rows_above=any(row < best.heading_row for row in full_rows)
    )


def _could_be_data(cells: list[Cell], layout: Layout) -> bool:
    needed = [str(cells[at]) if at < len(cells) else "" for column, (at, *_) in layout.found.items() if column.required]
    filled = sum(map(bool, cells))
    return filled >= len(layout.found) and all(needed) and sum(bool(re.search(r"\d", text)) for text in needed) > 0


def find_layout(content: bytes, columns: Sequence[SheetColumn], sheet_name: str = "") -> Layout:
    grids = _grids(content)
    if sheet_name and grids and grids[0].sheet:
        names = ", ".join(grid.sheet for grid in grids)
        grids = [grid for grid in grids if fold(grid.sheet) == fold(sheet_name)]
        if not grids:
            raise ValidationError(_("The workbook has no sheet of that name. It has: %(names)s.") % {"names": names})
    layouts = [layout for grid in grids if (layout := _layout_of(grid, columns))]
    required = [column for column in columns if column.required]
    if not layouts:
        message = _("No row of headings was found. The file needs at least these columns: %(labels)s.")
        raise ValidationError(message % {"labels": ", ".join(str(column.label) for column in required)})
    complete = [layout for layout in layouts if layout.score[0] == len(required)]
    # A sheet of loans has members' documents too, but few of the other columns of a sheet of members.
    likely = [each for each in complete if len(each.found) * 2 > max(len(other.found) for other in complete)]
    filled = [layout for layout in likely if layout.has_rows]
    visible = [layout for layout in filled if not layout.grid.is_hidden] or filled
    if len(visible) > 1 and visible[0].grid.sheet:
        message = _("Several sheets could be the one to import: %(names)s. Choose one by its name.")
        raise ValidationError(message % {"names": ", ".join(layout.grid.sheet for layout in visible)})
    return max(visible or likely or layouts, key=lambda layout: layout.score)


def _may_accompany_a_total(cell: Cell) -> bool:
    with suppress(Unreadable):
        return bool(read_currency(cell))
    is_tally = re.fullmatch(r"\d+ [^\W\d]+|[-=].*", str(cell))
    return isinstance(cell, Broken) or bool(is_tally) or figure_in(cell) is not None


def is_total(cells: Sequence[Cell], by_column: dict[SheetColumn, Cell]) -> bool:
    """A label such as "Total" beside nothing but figures. A firm called Total Gas, with its RUC, is not one."""
    filled = [cell for cell in cells if cell]
    label = next((cell for cell in filled if isinstance(cell, str) and _TOTAL.match(cell.lower().lstrip("* "))), None)
    if label is None or not all(_may_accompany_a_total(cell) for cell in filled if cell != label):
        return False
    is_complete = all(cell for column, cell in by_column.items() if column.required)
    return not (is_complete and any(cell == label and column.holds is Holds.NAME for column, cell in by_column.items()))


def is_footnote(cells: Sequence[Cell]) -> bool:
    filled = [str(cell) for cell in cells if cell]
    is_rule = all(re.fullmatch(r"[-=_+ ]+", text) for text in filled)
    return is_rule or (len(filled) == 1 and bool(_FOOTNOTE.match(fold(filled[0]))))


def has_only_figures(by_column: dict[SheetColumn, Cell]) -> bool:
    return all(column.holds in _FIGURES for column, cell in by_column.items() if cell)


def is_split_at_a_comma(cells: Sequence[Cell], layout: Layout) -> bool:
    """An unquoted 1,234.50 or "Av. Perú 450, Int. 2" pushes the rest of its row one cell to the right."""
    delimiter, width = layout.grid.delimiter, len(layout.headings)
    if not delimiter:
        return False
    if any(cells[width:]):
        return True
    is_long = len(cells) > width or any(cells[at] for at in layout.unheaded if at < len(cells))
    for column, (at, *_others) in layout.found.items():
        if delimiter == "," and column.holds in (Holds.AMOUNT, Holds.RATE) and at + 1 < len(cells):
            joined = f"{cells[at]},{cells[at + 1]}"
            # A row that leaves out its last cell is not made longer, but 234.50 is no reference.
            is_telling = at + 1 in layout.code_positions and re.fullmatch(r"\d{1,3},\d{3}\.\d\d", joined)
            if is_telling or (is_long and figure_in(joined)):
                return True
    return False
