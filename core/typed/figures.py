"""The one reader of typed figures, for forms, imports and pasted schedules. It never guesses between two readings."""

import re
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.typed.text import Unreadable
from formulas.money import CENT

POINT, COMMA = ".", ","
LONGEST_FIGURE = 40
LARGEST_AMOUNT = Decimal("999999999999.99")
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
    digits: str = ""


class Style(NamedTuple):
    """Where the rules differ. A form's field has the defaults: it stands alone, and a person typed it."""

    mark: str = ""  # The decimal mark, if the figures around this one show it.
    is_stated: bool = False  # A person chose that mark.
    in_spreadsheet: bool = False  # Spreadsheets pad decimals with zeros, and leave noise as in 8110.179999999.


def figure_in(typed: str) -> Figure | None:
    if len(typed) > LONGEST_FIGURE:
        return None
    # 4.3611E+02 still has its cents, but 1.23E+04 is what a narrow column left of some other amount.
    if _SCIENTIFIC.fullmatch(typed) and "." in (plain := f"{Decimal(typed):f}")[:-2]:
        return Figure({POINT: Decimal(plain)})
    text, negative = re.subn(r"^\((.*)\)$|^[-−–](.+)|(.+)-$", lambda signed: signed[signed.lastindex or 0], typed)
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
    return Figure(readings, currency, text.endswith("%"), digits) if readings else None


def _value(figure: Figure, style: Style) -> Decimal:
    if style.mark and style.mark not in figure.readings:
        message = _("This column writes numbers like %(example)s, and this one is written the other way.")
        raise Unreadable(message % {"example": "1,234.50" if style.mark == POINT else "1.234,50"})
    value = figure.readings[style.mark] if style.mark else min(figure.readings.values())
    if value < 0:
        raise Unreadable(_("It cannot be negative."))
    if value > LARGEST_AMOUNT:
        raise Unreadable(_("That amount is too large."))
    return round(abs(value), 8).normalize() if style.in_spreadsheet else value.copy_abs()


def _decimals(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2])


def read_amount(figure: Figure | None, style: Style) -> Decimal:
    if figure is None or figure.is_percent:
        raise Unreadable(_("That is not an amount. Write it like 1234.50 or 1,234.50."))
    value, thousands = _value(figure, style), max(figure.readings.values())
    if not style.in_spreadsheet and not style.mark and POINT not in figure.digits and COMMA in figure.digits:
        value = thousands  # A Peruvian who types 5,000 means five thousand.
    if len(set(figure.readings.values())) > 1 and value != thousands and not style.is_stated:
        message = _(
            "“%(typed)s” could be thousands, or an amount with three decimals. "
            "Write %(thousands)s for thousands; otherwise use two decimals at most."
        )
        if style.in_spreadsheet:
            message = _(
                "It is ambiguous: it could be %(thousands)s, or an amount with three decimals. "
                "Write it with two decimals, or choose the decimal mark."
            )
        raise Unreadable(message % {"typed": figure.digits, "thousands": thousands})
    if _decimals(value) > 2:
        raise Unreadable(_("An amount has two decimals at most."))
    return value.quantize(CENT)


def read_rate(figure: Figure | None, style: Style, places: int = 6) -> Decimal:
    """A percentage or an exchange rate. Neither reaches the thousands, so a lone separator is the decimal mark."""
    if figure is None:
        raise Unreadable(_("That is not a rate. Write it like 42.58."))
    rate = _value(figure, style if len(figure.readings) == 1 else style._replace(mark=""))
    if _decimals(rate.normalize()) > places:
        raise Unreadable(_("Use %(places)s decimals at most.") % {"places": places})
    return rate
