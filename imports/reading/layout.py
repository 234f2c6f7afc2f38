"""Where the table is in a file: which sheet or delimiter, and which rows have the headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.typed.text import fold
from imports.reading.annex import ANNEX, is_annex
from imports.reading.cells import Cell, Grid, Line, cell_at
from imports.reading.columns import Holds, SheetColumn
from imports.reading.headings import FileHeading, looks_like_headings, match_headings, one_row, two_rows
from imports.reading.mapping import FileMapping, heading_keys

ROWS_SEARCHED = 50


@dataclass(frozen=True)
class Layout:
    grid: Grid
    heading_lines: tuple[Line, ...]
    headings: list[FileHeading]
    found: dict[SheetColumn, list[int]]
    mapping: FileMapping
    is_annex: bool
    lines_above: Sequence[Line] = ()
    has_rows: bool = False

    @property
    def heading_row(self) -> int:
        return self.heading_lines[-1][0]

    @property
    def score(self) -> tuple[int, int]:
        """Required columns, and then all columns."""
        required = {column.instead_of or column.name for column in self.found if column.required or column.instead_of}
        return len(required), len(self.found)

    @cached_property
    def unheaded(self) -> list[int]:
        return [position for position, heading in enumerate(self.headings) if not heading]

    @cached_property
    def code_positions(self) -> set[int]:
        return {positions[0] for column, positions in self.found.items() if column.holds is Holds.CODE}

    def could_be_data(self, cells: list[Cell]) -> bool:
        needed = [str(cell_at(cells, at)) for column, (at, *_others) in self.found.items() if column.required]
        return sum(map(bool, cells)) >= len(self.found) and all(needed) and any(re.search(r"\d", t) for t in needed)


def _first_lines(grid: Grid) -> list[Line]:
    lines = []
    try:
        for line in islice((line for line in grid.lines() if any(line[1])), ROWS_SEARCHED):
            lines.append(line)
    except ValidationError:
        # Quotation marks look misplaced under the wrong delimiter. Under the right one, reading the rows reports them.
        if not grid.delimiter:
            raise
    return lines


def _candidates(grid: Grid, lines: list[Line], columns: Sequence[SheetColumn], said: FileMapping) -> list[Layout]:
    def layout(heading_lines: tuple[Line, ...], headings: list[FileHeading]) -> Layout:
        annex = is_annex(heading_keys(map(str, headings)))
        mapping = said.over(ANNEX) if annex else said
        return Layout(grid, heading_lines, headings, match_headings(headings, columns, mapping), mapping, annex)

    singles = {line[0]: layout((line,), one_row(line[1])) for line in lines}
    merges = [merge for merge in grid.dressing.merges if lines and merge.rows[0] <= lines[-1][0]]
    for upper, lower in pairwise(lines):
        if not (headings := two_rows(upper, lower, merges)):
            continue
        both, above, below = layout((upper, lower), headings), singles[upper[0]], singles[lower[0]]
        is_merged_down = any(upper[0] in merge.rows and lower[0] in merge.rows for merge in merges)
        # A lone word above the first heading is a title, unless it helps.
        is_titled = not any(upper[1][1:]) and both.score <= below.score
        if not is_titled and not below.is_annex and (is_merged_down or max(both.score, below.score) > above.score):
            singles[upper[0]] = singles[lower[0]] = both
    return list(singles.values())


def _layout_of(grid: Grid, columns: Sequence[SheetColumn], mapping: FileMapping) -> Layout | None:
    lines = _first_lines(grid)
    candidates = _candidates(grid, lines, columns, mapping)
    widest = max((sum(map(bool, each.headings)) for each in candidates), default=0)

    def likelihood(layout: Layout) -> tuple[int, ...]:
        """With few headings known, the person is shown the first row that spans the table and has no figures."""
        count = sum(map(bool, layout.headings))
        is_likely = looks_like_headings(layout.heading_lines[-1][1]) and count * 2 > widest
        return (*layout.score, is_likely) if len(layout.found) > 1 else (0, is_likely, len(layout.found))

    best = max(candidates, key=likelihood, default=None)
    if best is None or not any(likelihood(best)):
        return None
    above = [line for line in lines if line[0] < best.heading_lines[0][0]]
    return replace(best, has_rows=lines[-1][0] > best.heading_row, lines_above=above)


def no_headings(columns: Sequence[SheetColumn]) -> str:
    message = _("No row of headings was found. The file needs at least these columns: %(labels)s.")
    return message % {"labels": ", ".join(str(column.label) for column in columns if column.required)}


def find_layout(
    grids: Sequence[Grid], columns: Sequence[SheetColumn], mapping: FileMapping, sheet_name: str = ""
) -> Layout:
    if sheet_name and grids and grids[0].sheet:
        names = ", ".join(grid.sheet for grid in grids)
        grids = [grid for grid in grids if fold(grid.sheet) == fold(sheet_name)]
        if not grids:
            raise ValidationError(_("The workbook has no sheet of that name. It has: %(names)s.") % {"names": names})
    layouts = [layout for grid in grids if (layout := _layout_of(grid, columns, mapping))]
    if not layouts:
        raise ValidationError(no_headings(columns))
    complete = [layout for layout in layouts if layout.score[0] == sum(column.required for column in columns)]
    # A sheet of loans has members' documents too, but few of the other columns of a sheet of members.
    likely = [each for each in complete if len(each.found) * 2 > max(len(other.found) for other in complete)]
    filled = [layout for layout in likely if layout.has_rows]
    visible = [layout for layout in filled if not layout.grid.is_hidden] or filled
    if len(visible) > 1 and visible[0].grid.sheet:
        message = _("Several sheets could be the one to import: %(names)s. Choose one by its name.")
        raise ValidationError(message % {"names": ", ".join(layout.grid.sheet for layout in visible)})
    if not likely and not grids[0].delimiter:
        # The first sheet is the likeliest, unless another has clearly more of the columns.
        most = max(len(layout.found) for layout in layouts)
        return next(layout for layout in layouts if len(layout.found) * 2 >= most)
    return max(visible or likely or layouts, key=lambda layout: (layout.score, sum(map(bool, layout.headings))))
