"""Turn each column's cells into values, in one style for the whole column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache, partial
from typing import Any

from django.utils.translation import gettext as _

from core.typed.dates import DAY_FIRST
from core.typed.figures import COMMA, POINT, Style
from core.typed.text import Unreadable
from imports.reading import dates, figures, words
from imports.reading.cells import Broken, Cell, Day, Number
from imports.reading.columns import DATES, WITH_DECIMALS, Holds, SheetColumn
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.wording import currency_in

YEARS_AHEAD = 10
_NOTHING = re.compile(r"[-–—.]+|n/[ad]|s/[nd]|null", re.IGNORECASE)
_ACCOUNTING_ZERO = re.compile(r"(S/\.?|US\$|\$)? ?-")


@dataclass(frozen=True)
class Conventions:
    today: date
    epoch: date


def decimal_styles(cells: dict[SheetColumn, list[Cell]], stated: str) -> dict[SheetColumn, Style]:
    """Each column's own cells decide. One that has only the likes of 8,600 follows the others, if they agree."""
    shown = {column: figures.marks_shown(cells[column]) for column in cells if column.holds in WITH_DECIMALS}
    in_file = sum(shown.values(), Counter[str]())
    agreed = next(iter(in_file)) if len(in_file) == 1 else ""
    own = {column: marks.most_common(1)[0][0] for column, marks in shown.items() if marks}
    return {column: Style(stated or own.get(column, agreed), bool(stated), in_spreadsheet=True) for column in cells}


def _date_reader(column: SheetColumn, cells: Sequence[Cell], conventions: Conventions) -> Callable[[Cell], date]:
    doubtful, month_first = dates.swapped_by_excel(cells), dates.month_first(cells)
    latest_year = conventions.today.year + (0 if column.holds is Holds.BIRTH_DATE else YEARS_AHEAD)

    def read(cell: Cell) -> date:
        if cell in month_first:
            raise Unreadable(DAY_FIRST)
        if cell in doubtful:
            raise Unreadable(
                _(
                    "Excel may have swapped the day and the month: it took only some of this column as dates. "
                    "Check them, and make them all dates or all text."
                )
            )
        return dates.read_date(cell, epoch=conventions.epoch, latest_year=latest_year)

    return read


def _reader(
    column: SheetColumn, cells: Sequence[Cell], style: Style, conventions: Conventions
) -> Callable[[Cell], Any]:
    if column.holds in DATES:
        return _date_reader(column, cells, conventions)
    readers: dict[Holds, Callable[[Cell], Any]] = {
        Holds.TEXT: words.read_text,
        Holds.NAME: words.read_name,
        Holds.CODE: words.read_code,
        Holds.CURRENCY: words.read_currency,
        Holds.YES_OR_NO: words.read_yes_or_no,
        Holds.COUNT: figures.read_count,
        Holds.AMOUNT: partial(figures.read_amount, style=style),
        Holds.RATE: partial(figures.read_rate, style=style),
        Holds.SMALL_RATE: partial(figures.read_rate, style=style, lowest_bare=figures.LOWEST_BARE_SMALL_RATE),
        Holds.RATIO: partial(figures.read_ratio, style=style),
    }
    return readers[column.holds]


def _value_and_currency(column: SheetColumn, read: Callable[[Cell], Any], cell: Cell) -> tuple[Any, str]:
    if isinstance(cell, Broken) or (isinstance(cell, str) and re.match(r"=[A-Z.]+[(\d]", cell)):
        raise Unreadable(_("The cell has an error, or a formula with no result. Put the value itself in it."))
    if isinstance(cell, str) and column.may_be_zero and _ACCOUNTING_ZERO.fullmatch(cell):
        cell = "0"
    if not cell or (isinstance(cell, str) and _NOTHING.fullmatch(cell)):
        if column.required:
            raise Unreadable(_("It cannot be empty."))
        return None, ""
    value, currency = read(cell) if column.holds is Holds.AMOUNT else (read(cell), "")
    if column.holds in (Holds.AMOUNT, Holds.COUNT, Holds.RATIO) and not value and not column.may_be_zero:
        if column.required:
            raise Unreadable(_("It must be more than zero."))
        return None, ""
    if isinstance(value, str) and len(value) > column.longest:
        raise Unreadable(_("It has more than %(most)s characters.") % {"most": column.longest})
    return value, value if column.holds is Holds.CURRENCY else currency


def _note_currency(sheet: Sheet, row: SheetRow, column: SheetColumn, cell: Cell, currency: str) -> None:
    if row.currency and currency != row.currency:
        message = _("This is marked %(marked)s, and the rest of the row %(expected)s.")
        sheet.refuse(row, column.name, message % {"marked": currency, "expected": row.currency}, cell)
    row.currency = row.currency or currency


def _rounding_noted(sheet: Sheet, column: SheetColumn) -> str:
    message = _("Under “%(heading)s”, rates with more than six decimals are rounded to six.")
    if column.holds is Holds.AMOUNT:
        message = _("Under “%(heading)s”, amounts with hidden decimals are taken as their cells show them.")
    return message % {"heading": sheet.heading_of(column.name)}


def read_column(
    sheet: Sheet, column: SheetColumn, cells: Sequence[Cell], style: Style, conventions: Conventions
) -> None:
    if any(other.instead_of == column.name and sheet.has(other.name) for other in sheet.columns):
        column = replace(column, required=False)
    read = lru_cache(maxsize=4096)(partial(_value_and_currency, column, _reader(column, cells, style, conventions)))
    of_heading = currency_in(sheet.heading_of(column.name)) if column.holds is Holds.AMOUNT else ""
    for row, cell in zip(sheet.rows, cells, strict=True):
        if isinstance(cell, Number) and (shown := figures.as_shown(cell, column.holds)) is not cell:
            sheet.remark(_rounding_noted(sheet, column), row.number)
            cell = shown
        try:
            row.values[column.name], marked = read(cell)
        except Unreadable as unreadable:
            row.values[column.name] = None
            sheet.refuse(row, column.name, str(unreadable), cell)
            continue
        if cell and column.in_row_currency:
            for currency in dict.fromkeys(filter(None, (of_heading, marked))):
                _note_currency(sheet, row, column, cell, currency)
            if isinstance(cell, Number) and cell.format.has_dollar_sign and not (row.currency or row.doubt):
                general = _(
                    "These rows show a $ sign and give no currency. If they are dollars, add a currency column."
                )
                sheet.doubt(row, general, _("It shows a $ sign."))


def style_in_words(column: SheetColumn, cells: Sequence[Cell], style: Style) -> str:
    if column.holds in DATES:
        is_written = any(cell and not isinstance(cell, Day | Number) for cell in cells)
        return _("Dates, with the day before the month") if is_written else _("Excel dates")
    if column.holds in WITH_DECIMALS:
        written = {POINT: _("Numbers with a decimal point"), COMMA: _("Numbers with a decimal comma")}
        return written.get(style.mark, _("Numbers"))
    return _("Whole numbers") if column.holds is Holds.COUNT else _("Text")
