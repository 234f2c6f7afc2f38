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

Rows = Iterable[Sequence[Any]]

FORMATS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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


def write_xlsx(rows: Rows, file: IO[bytes], title: str) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(
        textwrap.shorten(re.sub(r"[^\w -]", "", title), 31, placeholder="", break_on_hyphens=False) or "1"
    )
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        made = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            made.data_type, made.number_format = "s", "@"
        elif isinstance(value, date):
            made.number_format = "dd/mm/yyyy hh:mm" if isinstance(value, datetime) else "dd/mm/yyyy"
        elif isinstance(value, Decimal):
            made.number_format = "#,##0.00####"
        return made

    for index, row in enumerate(rows):
        cells = [cell(_plain(value)) for value in row]
        if index == 0:
            for column, heading in enumerate(cells, 1):
                heading.font = Font(bold=True)
                sheet.column_dimensions[get_column_letter(column)].width = max(18, len(str(heading.value)) + 3)
        sheet.append(cells)
    book.save(file)


def download(rows: Rows, *, title: str, file_format: str) -> FileResponse:
    """The first row holds the headings."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    if file_format == "csv":
        write_csv(rows, file)
    else:
        write_xlsx(rows, file, title)
    file.seek(0)
    filename = f"{slugify(title)}.{file_format}"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=FORMATS[file_format])
