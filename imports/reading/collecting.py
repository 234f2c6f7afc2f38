"""Gather the cells of each column from the rows under the headings, and account for every row that is not data."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from imports.reading import limits, lines
from imports.reading.cells import Broken, Cell, cell_at
from imports.reading.columns import Holds, SheetColumn
from imports.reading.layout import Layout
from imports.reading.mapping import LEFT_OUT, key_of_code
from imports.reading.merges import MergedCells
from imports.reading.sheet import Sheet, SheetRow

# More different values than this are not a column of codes.
MOST_CODES = 60
ByColumn = dict[SheetColumn, Cell]


class Collector:
    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet, self.layout = sheet, layout
        self.positions = {column: layout.found[column][0] for column in sheet.columns if column in layout.found}
        self.cells: dict[SheetColumn, list[Cell]] = {column: [] for column in self.positions}
        self.totals: dict[int, ByColumn] = {}  # By row number.
        self.has_left_out = False
        self.unused: dict[int, set[str]] = {
            at: set() for at, heading in enumerate(layout.headings) if heading and at not in self.positions.values()
        }
        self.examples: dict[int, str] = {}
        self._rows_totalled = 0
        self._given: dict[SheetColumn, str] = {}
        self._codes: dict[SheetColumn, Counter[str]] = defaultdict(Counter)
        self._merged = MergedCells(layout.grid.dressing.merges)

    def collect(self, on_row: Callable[[int], None]) -> None:
        layout = self.layout
        self._read_titles([layout.grid.sheet])
        for number, cells in layout.lines_above:
            self._read_titles(cells)
            if layout.could_be_data(cells):
                self.sheet.remark(_("What is above the headings is not imported."), number)
        # Each page of a report repeats its titles and its headings.
        headings = [cells for _number, cells in layout.heading_lines]
        titles = [cells for _number, cells in layout.lines_above if not layout.could_be_data(cells)]
        filled = (line for line in layout.grid.lines() if any(line[1]))
        for count, (number, cells) in enumerate(filled, 1):
            limits.check_filled_rows(count)
            on_row(count)
            if number <= layout.heading_row or cells in headings:
                continue
            if cells in titles:
                self._read_titles(cells)
            else:
                self._take(number, cells, self._merged.inherited(number, cells))
        self.sheet.codes = {column.name: dict(seen) for column, seen in self._codes.items() if len(seen) <= MOST_CODES}

    def _read_titles(self, cells: Sequence[Cell]) -> None:
        columns = self.sheet.columns
        for cell in cells:
            self._given.update(lines.given_by_words(str(cell), columns))
        self._given.update(lines.given_by_labels(cells, columns))

    def _take(self, number: int, cells: list[Cell], inherited: dict[int, Cell]) -> None:
        sheet, own = self.sheet, {column: cell_at(cells, at) for column, at in self.positions.items()}
        if lines.is_total(cells, own) or self._is_unlabelled_total(own):
            self.totals[number], self._rows_totalled = own, len(sheet.rows)
            sheet.remark(_("Totals are not imported."), number)
        elif lines.is_split_at_a_comma(cells, self.layout):
            cause = _("The row has more cells than there are headings. Put a value that holds “%(mark)s” in quotes.")
            sheet.add_problem(number, "", cause % {"mark": self.layout.grid.delimiter})
        elif lines.is_footnote(cells):
            sheet.remark(_("Rows with only a note are not imported."), number)
        elif not (inherited and any(own.values())) and (title := lines.lone_title(cells, own)):
            self._start_section(number, title, cells, own)
        elif not any(own.values()) and self.positions:
            sheet.remark(_("Rows with only a note are not imported."), number)
        else:
            self._add_row(number, cells, own, inherited)

    def _start_section(self, number: int, title: str, cells: list[Cell], own: ByColumn) -> None:
        columns = self.sheet.columns
        under_its_heading = [lines.Given(column, title) for column, cell in own.items() if cell and column.meanings]
        given = lines.given_by_labels(cells, columns) or under_its_heading or lines.given_by_title(title, columns)
        if not given:
            self.sheet.remark(_("The title «%(title)s» is not imported.") % {"title": title[:60]}, number)
        self._given.update(given)

    def _add_row(self, number: int, cells: list[Cell], own: ByColumn, inherited: dict[int, Cell]) -> None:
        row, merged = SheetRow(number), [column for column, at in self.positions.items() if at in inherited]
        own.update({column: inherited[self.positions[column]] for column in merged})
        titled = [column for column, text in self._given.items() if text and not own.get(column)]
        own.update({column: self._given[column] for column in titled})
        if not self._translate_codes(number, own):
            return
        self.sheet.rows.append(row)
        for column in own.keys() - self.cells.keys():
            self.cells[column] = [""] * (len(self.sheet.rows) - 1)
        for column, gathered in self.cells.items():
            gathered.append(own.get(column, ""))
        for column in titled:
            self.sheet.remark(_("“%(label)s” is taken from the title above the rows.") % {"label": column.label})
        for column in merged:
            if column.holds is Holds.AMOUNT:
                cause = _("One amount is merged over several rows. Give each row its own.")
                self.sheet.refuse(row, column.name, cause, own[column])
            else:
                self.sheet.remark(_("A merged cell counts for every row that it spans."), number)
        self._look_at_the_rest(number, cells)

    def _translate_codes(self, number: int, own: ByColumn) -> bool:
        """False if the person has said to leave out rows with one of these codes."""
        is_kept = True
        for column, cell in own.items():
            if column.meanings and not isinstance(cell, Broken):
                text, seen = str(cell)[:80], self._codes[column]
                if text in seen or len(seen) <= MOST_CODES:
                    seen[text] += 1
                said = self.layout.mapping.codes.get(column.name)
                own[column] = said.get(key_of_code(text), cell) if said else cell
                if said and said.get(key_of_code(text)) == LEFT_OUT:
                    message = _("Rows with «%(code)s» under “%(heading)s” are left out, as you said.")
                    self.sheet.remark(message % {"code": text, "heading": self.sheet.heading_of(column.name)}, number)
                    is_kept, self.has_left_out = False, True
        return is_kept

    def _look_at_the_rest(self, number: int, cells: list[Cell]) -> None:
        layout = self.layout
        if number in layout.grid.dressing.hidden_rows:
            self.sheet.remark(
                _("Hidden rows are read like the others. Delete them if they should not come in."), number
            )
        if any(cells[len(layout.headings) :]) or any(cell_at(cells, at) for at in layout.unheaded):
            self.sheet.remark(_("Cells under no heading are not imported."), number)
        if len(self.examples) < len(layout.headings):
            self.examples = {at: str(cell)[:80] for at, cell in enumerate(cells) if cell} | self.examples
        for at, seen in self.unused.items():
            if len(seen) <= MOST_CODES:
                seen.add(str(cell_at(cells, at)))

    def _is_unlabelled_total(self, own: ByColumn) -> bool:
        """Of all the rows so far, or of those since the last total."""
        if not self.sheet.rows or not lines.has_only_figures(own):
            return False
        amounts = [(self.cells[column], cell) for column, cell in own.items() if cell and column.holds is Holds.AMOUNT]
        return any(
            lines.is_sum_of(above[start:], cell) for above, cell in amounts for start in (0, self._rows_totalled)
        )
