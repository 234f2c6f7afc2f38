"""CSV and its relatives, in any of the encodings that Excel saves."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.reading import limits
from imports.reading.cells import Grid, Line, text_cell

DELIMITERS = ",;\t|"
_MARKS = [
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
]
_LEGACY_ENCODINGS = ("Windows-1252", "CP850", "Mac-Roman")
_ACCENTED_HEADINGS = ("ódigo", "úmero", "éfono", "ección", "édito", "éstamo", "azón", "ÓDIGO", "ÚMERO", "ÉFONO")
# What the accents of MS-DOS and of old Macs look like when they are read as Windows-1252.
_MISPLACED_SYMBOL = re.compile(r"[A-Za-z][‚¡¢£¤¥‡Žœ„][a-z]|[a-z][—–][a-z]")
_UTF8_ACCENT = re.compile(rb"\xc3[\x81\x89\x8d\x91\x93\x9a\xa1\xa9\xad\xb1\xb3\xba]")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LONGEST_LINE = 1_000_000


def _bad_encoding(before: str) -> ValidationError:
    message = _("Line %(line)s has characters that cannot be read with certainty. Save the file as “CSV UTF-8”.")
    return ValidationError(message % {"line": before.count("\n") + 1})


def _declared_encoding(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    return None


def _legacy_encoding(content: bytes) -> str | None:
    """A heading with an accent proves which code page this is."""
    start = content[:4000]
    proven = (name for name in _LEGACY_ENCODINGS if any(word.encode(name) in start for word in _ACCENTED_HEADINGS))
    return next(proven, None)


def _decode(content: bytes) -> tuple[str, str]:
    declared = _declared_encoding(content)
    try:
        return content.decode(declared or "UTF-8"), declared or "UTF-8"
    except UnicodeDecodeError as error:
        if declared or _UTF8_ACCENT.search(content):
            raise _bad_encoding(content[: error.start].decode(declared or "UTF-8", "replace")) from None
    proven = _legacy_encoding(content)
    encoding = proven or _LEGACY_ENCODINGS[0]
    text = content.decode(encoding, "replace")
    if not proven and not re.search("[áéíóúñÁÉÍÓÚÑ]", text) and (odd := _MISPLACED_SYMBOL.search(text)):
        raise _bad_encoding(text[: odd.start()])
    return text, encoding


def _physical_lines(text: str) -> Iterator[str]:
    for line in io.StringIO(text, newline=None):
        if len(line) > _LONGEST_LINE:
            raise csv.Error
        yield line.rstrip(" \n") + "\n"


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    number = 0
    rows = csv.reader(_physical_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, row in enumerate(rows, 1):
            if any(row):
                yield number, [text_cell(cell) for cell in row[: limits.MOST_COLUMNS]]
    except csv.Error:
        message = _("Row %(row)s has a quotation mark that is out of place or never closed, or is far too long.")
        raise ValidationError(message % {"row": number + 1}) from None


def _check_rows(text: str) -> None:
    """Refuse a long file before it is parsed. A quoted cell may span lines, so it counts as one word."""
    if max(text.count("\n"), text.count("\r")) > limits.MOST_LINES:
        raise limits.too_many_rows()
    unquoted = re.sub(r'"[^"]+"', "x", text.replace('""', ""))
    limits.check_filled_rows(sum(1 for _line in re.finditer(r"\w[^\r\n]*", unquoted)))


def text_grids(content: bytes) -> list[Grid]:
    """One grid for each delimiter. The right one is the one that finds the headings."""
    text, encoding = _decode(content)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if text.startswith("%PDF") or len(_CONTROL_CHARACTER.findall(text[:2000])) > len(text[:2000]) / 20:
        raise ValidationError(_("This is not a spreadsheet. Send an XLSX, XLS, ODS or CSV file."))
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", text, re.IGNORECASE):
        raise ValidationError(_("This is a web page or XML, whatever its name. Open it in Excel and save it as XLSX."))
    _check_rows(text)
    return [Grid(partial(_lines, text, each), f"CSV, {encoding}", delimiter=each) for each in DELIMITERS]
