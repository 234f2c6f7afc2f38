"""A pasted schedule as cells: from a spreadsheet, a CSV file or the text of a PDF."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.typed.dates import read_date
from core.typed.figures import COMMA, LARGEST_AMOUNT, POINT, figure_in
from core.typed.text import Unreadable, fold
from formulas.limits import MAX_INSTALLMENTS

MOST_COLUMNS = 40
LONGEST_LOAN_YEARS = 60
MOST_LINES = 2 * MAX_INSTALLMENTS
_CURRENCY = re.compile(r"(?:S/\.?|US\$|\$) *")
_STATED_TCEA = re.compile(r"T\.?C\.?E\.?A\b[^\d\n]{0,30}(\d{1,4}(?:[.,]\d{1,6})?) *%", re.IGNORECASE | re.ASCII)
_DASHES = ("-", "–", "—")

Value = date | Decimal | None


@dataclass
class PastedSheet:
    """Every row has one cell a column. `unread` are lines of figures that did not fit the columns."""

    decimal_mark: str
    latest_year: int
    tcea: Decimal | None
    rows: list[list[str]] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    totals: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    def value(self, cell: str) -> Value:
        if cell in _DASHES:
            return Decimal(0)
        figure = figure_in(cell)
        if figure and not figure.is_percent and (number := figure.readings.get(self.decimal_mark)) is not None:
            return number if abs(number) <= LARGEST_AMOUNT else None
        with suppress(Unreadable):
            return read_date(cell, latest_year=self.latest_year)
        return None

    def figures_in(self, cells: list[str]) -> int:
        return sum(self.value(cell) is not None for cell in cells)


def read_sheet(text: str, disbursed_on: date) -> PastedSheet:
    text = _CURRENCY.sub("", text.replace("\N{NO-BREAK SPACE}", " "))
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) > MOST_LINES:
        raise ValidationError({"sheet": _("Paste %(most)s lines at most.") % {"most": MOST_LINES}})
    split = _splitter(lines)
    table = [[cell.strip() for cell in split(line)] for line in lines]
    if max(map(len, table), default=0) > MOST_COLUMNS and split is not str.split:
        raise ValidationError({"sheet": _("Paste %(most)s columns at most.") % {"most": MOST_COLUMNS}})
    stated = _STATED_TCEA.search(text)
    tcea = Decimal(stated[1].replace(COMMA, POINT)) if stated else None
    sheet = PastedSheet(_decimal_mark(table), disbursed_on.year + LONGEST_LOAN_YEARS, tcea)
    _sort_lines(sheet, table, disbursed_on, keeps_gaps=split is not str.split)
    if not sheet.rows or len(sheet.rows[0]) > MOST_COLUMNS:
        text = _("No instalments were found. Paste the schedule's rows, one a line, with their amounts.")
        raise ValidationError({"sheet": text})
    return sheet


def _splitter(lines: list[str]) -> Callable[[str], list[str]]:
    """The separator that most lines have. A comma counts only where spaces do not part the figures."""
    for mark in "\t;|":
        if 2 * sum(mark in line for line in lines) >= len(lines):
            return lambda line: line.split(mark)
    if 2 * sum(line.count(",") > 1 and not re.search(r"\d +\d", line) for line in lines) >= len(lines):
        return lambda line: next(csv.reader([line[: csv.field_size_limit()]]))
    return str.split


def _decimal_mark(table: list[list[str]]) -> str:
    marks = Counter(found[1] for cells in table for cell in cells if (found := re.search(r"\d([.,])\d\d?$", cell)))
    return COMMA if marks[COMMA] > marks[POINT] else POINT


def _sort_lines(sheet: PastedSheet, table: list[list[str]], disbursed_on: date, *, keeps_gaps: bool) -> None:
    """Tell the rows from the headings, the totals, the disbursement's own line and any text around them."""
    numeric = [
        cells for cells in table if 2 * sheet.figures_in(cells) > sum(map(bool, cells)) and not _is_totals(cells)
    ]
    body = [cells for cells in numeric if not _is_disbursement(sheet, cells, disbursed_on)]
    if not body:
        return
    width = max(map(len, body)) if keeps_gaps else Counter(map(len, body)).most_common(1)[0][0]
    usual_figures = Counter(map(sheet.figures_in, body)).most_common(1)[0][0]

    def padded(cells: list[str]) -> list[str]:
        return (cells + [""] * width)[:width]

    for cells in body:
        if 2 * sheet.figures_in(cells) >= usual_figures if keeps_gaps else len(cells) == width:
            sheet.rows.append(padded(cells))
        else:
            sheet.unread.append(" ".join(filter(None, cells)))
    if not keeps_gaps:
        sheet.unread += [" ".join(cells) for cells in table if _is_totals(cells) and sheet.figures_in(cells)]
        return
    above = table[: table.index(numeric[0])]
    if above and not sheet.figures_in(above[-1]) and 2 * sum(map(bool, above[-1])) > usual_figures:
        sheet.headings = padded(above[-1])
    below = table[table.index(body[-1]) + 1 :]
    sheet.totals = next((padded(cells) for cells in below if _is_totals(cells) and sheet.figures_in(cells)), [])
    if (
        len(sheet.rows) > 1
        and not sheet.totals
        and _first_filled(sheet.rows[-1]) > max(map(_first_filled, sheet.rows[:-1]))
    ):
        sheet.totals = sheet.rows.pop()


def _first_filled(cells: list[str]) -> int:
    return next((place for place, cell in enumerate(cells) if cell), len(cells))


def _is_totals(cells: list[str]) -> bool:
    return fold(next(filter(None, cells), "")).startswith(("total", "suma"))


def _is_disbursement(sheet: PastedSheet, cells: list[str], disbursed_on: date) -> bool:
    """Row 0. A first instalment may also show the disbursement's date, as its start, beside its own."""
    dates = [value for value in map(sheet.value, cells) if isinstance(value, date)]
    return next(filter(None, cells)) == "0" or dates == [disbursed_on]
