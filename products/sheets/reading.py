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

from core.typed.text import fold
from formulas.limits import MAX_INSTALLMENTS

MOST_COLUMNS = 40
MOST_LINES = 2 * MAX_INSTALLMENTS
_MONTHS = {
    name: number
    for names in ("ene feb mar abr may jun jul ago sep oct nov dic", "jan feb mar apr may jun jul aug set oct nov dec")
    for number, name in enumerate(names.split(), start=1)
}
_CURRENCY = re.compile(r"(?:S/\.?|US\$|\$) *")
_DAY_FIRST = re.compile(r"(\d\d?)[-/. ](\d\d?|[a-z]{3,10})\.?[-/. ](\d{4}|\d\d)(?: 0?0:00(?::00)?)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)(?: 0?0:00(?::00)?)?", re.ASCII)
_NUMBER = re.compile(r"-?(?:\d{1,12}|\d{1,3}(?:,\d{3}){1,3})(?:\.\d{1,20})?", re.ASCII)
_STATED_TCEA = re.compile(r"T\.?C\.?E\.?A\b[^\d\n]{0,30}(\d{1,4}(?:[.,]\d{1,6})?) *%", re.IGNORECASE | re.ASCII)
_DASHES = ("-", "–", "—")

Value = date | Decimal | None


@dataclass
class Sheet:
    """Every row has one cell a column. `unread` are lines of figures that did not fit the columns."""

    decimal_comma: bool
    tcea: Decimal | None
    rows: list[list[str]] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    totals: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    def value(self, cell: str) -> Value:
        if cell in _DASHES:
            return Decimal(0)
        text = cell.replace(" ", "")
        if self.decimal_comma:
            text = text.translate(str.maketrans(",.", ".,"))
        return Decimal(text.replace(",", "")) if _NUMBER.fullmatch(text) else _date_in(cell.lower())

    def figures_in(self, cells: list[str]) -> int:
        return sum(self.value(cell) is not None for cell in cells)


def read_sheet(text: str, disbursed_on: date) -> Sheet:
    text = _CURRENCY.sub("", text.replace("\N{NO-BREAK SPACE}", " "))
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) > MOST_LINES:
        raise ValidationError({"sheet": _("Paste %(most)s lines at most.") % {"most": MOST_LINES}})
    split = _splitter(lines)
    table = [[cell.strip() for cell in split(line)] for line in lines]
    if max(map(len, table), default=0) > MOST_COLUMNS and split is not str.split:
        raise ValidationError({"sheet": _("Paste %(most)s columns at most.") % {"most": MOST_COLUMNS}})
    stated = _STATED_TCEA.search(text)
    sheet = Sheet(_has_decimal_comma(table), Decimal(stated[1].replace(",", ".")) if stated else None)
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


def _has_decimal_comma(table: list[list[str]]) -> bool:
    marks = Counter(found[1] for cells in table for cell in cells if (found := re.search(r"\d([.,])\d\d?$", cell)))
    return marks[","] > marks["."]


def _sort_lines(sheet: Sheet, table: list[list[str]], disbursed_on: date, *, keeps_gaps: bool) -> None:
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


def _is_disbursement(sheet: Sheet, cells: list[str], disbursed_on: date) -> bool:
    """Row 0. A first instalment may also show the disbursement's date, as its start, beside its own."""
    dates = [value for value in map(sheet.value, cells) if isinstance(value, date)]
    return next(filter(None, cells)) == "0" or dates == [disbursed_on]


def _date_in(text: str) -> date | None:
    with suppress(ValueError, KeyError):
        if found := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, found.groups()))
        if found := _DAY_FIRST.fullmatch(text):
            day, month, year = found.groups()
            number = int(month) if month.isdigit() else _MONTHS[month[:3]]
            return date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    return None
