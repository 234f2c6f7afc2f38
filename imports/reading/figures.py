"""Amounts, rates and counts. Whether the decimals follow a point or a comma is decided for a whole column."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.typed.fields import LARGEST_AMOUNT
from imports.reading.cells import Cell, Number, Unreadable

POINT, COMMA = ".", ","
CENT = Decimal("0.01")
# Under this, a rate with no % sign may be a fraction: 0.4258 for 42.58%.
LOWEST_BARE_RATE = 2
_CURRENCY = r"(?P<PEN>S/\.?|PEN|(?:nuevos )?soles)|(?P<USD>US ?\$|USD|\$|d[oó]lares)"
_CURRENCY_MARKS = [re.compile(pattern, re.IGNORECASE) for pattern in (rf"^(?:{_CURRENCY})", rf"(?:{_CURRENCY})$")]
_SCIENTIFIC = re.compile(r"\d\.\d+E[-+]?\d\d?", re.IGNORECASE | re.ASCII)
_FORMS = {
    POINT: re.compile(r"(\d+|[1-9]\d{0,2}([ ,'’´]\d{3})+)(\.\d*)?|\.\d+", re.ASCII),
    COMMA: re.compile(r"(\d+|[1-9]\d{0,2}([ .'’´]\d{3})+)(,\d+)?|,\d+", re.ASCII),
}


class Figure(NamedTuple):
    """`readings` holds the value under each decimal mark that can read it."""

    readings: dict[str, Decimal]
    currency: str = ""
    is_percent: bool = False


class Style(NamedTuple):
    """The decimal mark of a column, if anything shows it. `is_stated` when the person chose it."""

    mark: str = ""
    is_stated: bool = False


def figure_in(cell: Cell) -> Figure | None:
    if isinstance(cell, Number):
        return Figure({POINT: cell.value, COMMA: cell.value}, cell.format.currency, cell.format.is_percent)
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    # 4.3611E+02 still has its cents, but 1.23E+04 is what a narrow column left of some other amount.
    if _SCIENTIFIC.fullmatch(cell) and "." in (plain := f"{Decimal(cell):f}")[:-2]:
        return Figure({POINT: Decimal(plain)})
    text, negative = re.subn(r"^\((.*)\)$|^[-−–](.+)|(.+)-$", lambda signed: signed[signed.lastindex or 0], cell)
    currency = ""
    if mark := _CURRENCY_MARKS[0].search(text.strip()) or _CURRENCY_MARKS[1].search(text.strip()):
        currency, text = mark.lastgroup or "", text.replace(mark[0], "", 1)
    text = text.strip()
    if text.startswith(("-", "−")):
        text, negative = text[1:], 1
    digits = text.removesuffix("%").removeprefix("+").strip()
    readings = {
        point: Decimal("-" * negative + re.sub(rf"[^\d{point}]", "", digits).replace(point, "."))
        for point, form in _FORMS.items()
        if form.fullmatch(digits)
    }
    return Figure(readings, currency, text.endswith("%")) if readings else None


def marks_shown(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells can be read with only one of the two marks."""
    figures = (figure_in(cell) for cell in cells if isinstance(cell, str) and (POINT in cell or COMMA in cell))
    return Counter(next(iter(figure.readings)) for figure in figures if figure and len(figure.readings) == 1)


def _value(figure: Figure, style: Style) -> Decimal:
    if style.mark and style.mark not in figure.readings:
        message = _("This column writes numbers like %(example)s, and this one is written the other way.")
        raise Unreadable(message % {"example": "1,234.50" if style.mark == POINT else "1.234,50"})
    value = figure.readings[style.mark] if style.mark else min(figure.readings.values())
    if value < 0:
        raise Unreadable(_("It cannot be negative."))
    if value > LARGEST_AMOUNT:
        raise Unreadable(_("That amount is too large."))
    # A spreadsheet's own arithmetic leaves noise, as in 8110.179999999.
    return round(abs(value), 8)


def read_amount(cell: Cell, style: Style) -> tuple[Decimal, str]:
    """The amount, and the currency that it is marked with."""
    figure = figure_in(cell)
    if figure is None or figure.is_percent:
        raise Unreadable(_("That is not an amount. Write it like 1234.50 or 1,234.50."))
    value, thousands = _value(figure, style), max(figure.readings.values())
    if len(set(figure.readings.values())) > 1 and value != thousands and not style.is_stated:
        message = _(
            "It is ambiguous: it could be %(thousands)s, or an amount with three decimals. "
            "Write it with two decimals, or choose the decimal mark."
        )
        raise Unreadable(message % {"thousands": thousands})
    if value != value.quantize(CENT):
        raise Unreadable(_("An amount has two decimals at most."))
    return value.quantize(CENT), figure.currency


def _with_few_decimals(value: Decimal) -> Decimal:
    if value != round(value, 6):
        raise Unreadable(_("Use %(places)s decimals at most.") % {"places": 6})
    return value.quantize(CENT) if value == value.quantize(CENT) else value.normalize()


def _small_figure(cell: Cell, style: Style) -> tuple[Decimal, bool]:
    """No rate reaches the thousands, so a lone separator is the decimal one."""
    figure = figure_in(cell)
    if figure is None:
        raise Unreadable(_("That is not a rate. Write it like 42.58."))
    return _value(figure, style if len(figure.readings) == 1 else Style()), figure.is_percent


def read_rate(cell: Cell, style: Style) -> Decimal:
    value, is_percent = _small_figure(cell, style)
    if 0 < value < LOWEST_BARE_RATE and not is_percent:
        message = _("It is ambiguous: it could be %(small)s%% or %(large)s%%. Write it with its %% sign.")
        raise Unreadable(message % {"small": f"{value.normalize():f}", "large": f"{(value * 100).normalize():f}"})
    return _with_few_decimals(value)


def read_ratio(cell: Cell, style: Style) -> Decimal:
    return _with_few_decimals(_small_figure(cell, style)[0])


def read_count(cell: Cell) -> int:
    if not (whole := re.fullmatch(r"([0-9]{1,6})([.,]0{1,2})?( cuotas)?", str(cell), re.IGNORECASE)):
        raise Unreadable(_("That is not a whole number."))
    return int(whole[1])
