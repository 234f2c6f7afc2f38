"""Rows to Excel and CSV: numbers and dates stay real, and text stays text."""

import csv
import io
import re
import tempfile
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any

from django.http import FileResponse
from django.utils.text import slugify
from django.utils.translation import gettext as _

from core.lanes import Lane

Rows = Iterable[Sequence[Any]]

FORMATS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
ROWS_IN_A_SHEET = 1_048_576  # Excel's limit.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_exporting = Lane(places=3, patience_seconds=10)


def _plain(value: Any) -> Any:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if value is None or isinstance(value, int | Decimal | date):
        return value
    return _CONTROL_CHARACTERS.sub("", str(value))


def write_csv(rows: Rows, file: IO[bytes]) -> None:
    # The byte-order mark is how Excel knows that the file is UTF-8.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer = csv.writer(text)
    for row in rows:
        values = map(_plain, row)
        writer.writerow(f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in values)
    text.detach()


def _sheet_name(title: str, number: int) -> str:
    suffix = f" ({number})" if number > 1 else ""
    words = re.sub(r"[^\w -]", "", title)
    return (textwrap.shorten(words, 31 - len(suffix), placeholder="", break_on_hyphens=False) or "1") + suffix


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def write_xlsx(rows: Rows, file: IO[bytes], title: str) -> None:
    """What one sheet cannot hold goes on to the next, under the same headings."""
    from xlsxwriter import Workbook

    rows = iter(rows)
    headings = [str(_plain(heading) or "") for heading in next(rows, ())]
    # A folder of its own, because XlsxWriter leaves its drafts behind if the rows fail.
    with tempfile.TemporaryDirectory() as drafts:
        book = Workbook(file, {"constant_memory": True, "tmpdir": drafts, "use_zip64": True})
        bold = book.add_format({"bold": True, "num_format": "@"})
        text, amount, day, moment = (
            book.add_format({"num_format": code}) for code in ("@", "#,##0.00####", "dd/mm/yyyy", "dd/mm/yyyy hh:mm")
        )

        def new_sheet() -> Any:
            sheet = book.add_worksheet(_sheet_name(title, len(book.worksheets()) + 1))
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(headings):
                sheet.set_column(column, column, max(18, len(heading) + 3))
                _write_text(sheet, 0, column, heading, bold)
            return sheet

        sheet, line = new_sheet(), 0
        for row in rows:
            line += 1
            if line == ROWS_IN_A_SHEET:
                sheet, line = new_sheet(), 1
            for column, value in enumerate(map(_plain, row)):
                if isinstance(value, str):
                    _write_text(sheet, line, column, value, text)
                elif isinstance(value, date):
                    sheet.write_datetime(line, column, value, moment if isinstance(value, datetime) else day)
                elif value is not None:
                    sheet.write_number(line, column, value, amount if isinstance(value, Decimal) else None)
        book.close()


def download(rows: Rows, *, title: str, file_format: str) -> FileResponse:
    """The first row holds the headings."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with _exporting:
        if file_format == "csv":
            write_csv(rows, file)
        else:
            write_xlsx(rows, file, title)
    file.seek(0)
    filename = f"{slugify(title)}.{file_format}"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=FORMATS[file_format])
