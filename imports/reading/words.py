"""Names, codes, currencies and yes or no."""

import re

from django.utils.translation import gettext as _

from core.typed.text import Unreadable, fold
from imports.reading.cells import Cell, Day, Number

_DAMAGED = re.compile("\ufffd|Ã[¡©³º±‘“š‰¼]|[a-z]Ã")
_EXCEL_DIGITS = 15
_CURRENCIES = {
    "PEN": ("pen", "s", "s/", "sol", "soles", "nuevos soles", "nuevo sol", "mn", "moneda nacional", "soles (s/)"),
    "USD": ("usd", "d", "us$", "$", "dolar", "dolares", "dolares americanos", "dollar", "dollars", "us dollars", "me"),
}
_ANSWERS = {True: ("si", "s", "yes", "y", "x", "1", "true", "verdadero"), False: ("no", "n", "0", "false", "falso")}


def read_text(cell: Cell) -> str:
    if isinstance(cell, Day):
        raise Unreadable(_("Excel made a date of this. Format the column as text and type it again."))
    if _DAMAGED.search(text := str(cell)):
        raise Unreadable(_("The accents of this text were damaged when the file was saved. Type it again."))
    return text


def read_name(cell: Cell) -> str:
    text = read_text(cell)
    if not any(map(str.isalpha, text)):
        raise Unreadable(_("That is not a name. Check that the row's cells are under the right headings."))
    if re.search(r"\w\?\w|^\?\w", text):
        raise Unreadable(_("The accents of this text were damaged when the file was saved. Type it again."))
    return text


def read_code(cell: Cell) -> str:
    """Digits that are a label, not a quantity."""
    text = read_text(cell)
    if (spelt_out := re.fullmatch(r"([1-9])\.(\d{5,14})E\+(\d\d)", text)) and len(spelt_out[2]) == int(spelt_out[3]):
        return spelt_out[1] + spelt_out[2]
    too_long = isinstance(cell, Number) and cell.value.adjusted() >= _EXCEL_DIGITS
    if too_long or re.fullmatch(r"\d([.,]\d+)?E\+\d+", text, re.IGNORECASE):
        raise Unreadable(_("Excel dropped digits from this number. Format the column as text and type it again."))
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){2,}(\.00)?", text):
        text = text.replace(",", "")
    return whole[1] if (whole := re.fullmatch(r"(\d{4,})[.,]00?", text)) else text


def code_key(code: str) -> str:
    """Equal for a code before and after a trip through Excel, which drops leading zeros."""
    return (code.lstrip("0") or "0") if code.isdigit() else code.upper()


def read_currency(cell: Cell) -> str:
    text = fold(str(cell)).replace(".", "")
    if currency := next((code for code, names in _CURRENCIES.items() if text in names), None):
        return currency
    raise Unreadable(_("The currency must be PEN (soles) or USD (dollars)."))


def read_yes_or_no(cell: Cell) -> bool:
    for answer, words in _ANSWERS.items():
        if fold(str(cell)) in words:
            return answer
    raise Unreadable(_("Write yes or no."))
