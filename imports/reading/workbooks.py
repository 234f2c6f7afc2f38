"""XLSX through openpyxl and XLS through xlrd. Both give each cell's format, which tells 5.25% from 0.0525."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cache, partial
from itertools import islice
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.reading import limits
from imports.reading.cells import EPOCH_1900, EPOCH_1904, Broken, Cell, Grid, Line, day_cell, number_cell, text_cell

XLSX_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
# A row, and each part that is not a sheet or the strings, is held in memory whole.
_LARGEST_PIECE = 20 * limits.MEGABYTE

warnings.filterwarnings("ignore", module=r"openpyxl\.")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except ValidationError:
        raise
    except Exception as error:  # The libraries raise almost anything on a damaged file.
        message = _("The workbook is damaged, has a password, or is not XLSX or XLS. Open it and save it as XLSX.")
        raise ValidationError(message) from error


def _check_rows(sheet: IO[bytes]) -> None:
    """Count the rows that hold something, far faster than they can be parsed. A sheet's declared size can be false."""
    filled, pending = 0, b""
    while block := sheet.read(limits.MEGABYTE):
        *rows, pending = _ROW_END.split(pending + block)
        filled += sum(1 for row in rows if _VALUE_END.search(row))
        limits.check_filled_rows(filled)
        if len(pending) > _LARGEST_PIECE:
            pending = re.sub(rb"<(?:\w+:)?row [^>]*/>", b"", pending)
            if len(pending) > _LARGEST_PIECE / 2:
                raise limits.too_large_unpacked()


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large_unpacked()
        for part in parts:
            if re.search(r"worksheets/[^/]+\.xml$", part.filename):
                with archive.open(part) as sheet:
                    _check_rows(sheet)
            elif part.file_size > _LARGEST_PIECE and not re.search(r"sharedStrings|media/|pivot|calc", part.filename):
                raise limits.too_large_unpacked()


def _xlsx_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Broken(str(value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_cell(value, cell.number_format or "")
    if isinstance(value, date):
        return day_cell(value.date() if isinstance(value, datetime) else value, cell.number_format or "")
    # XML cannot hold control characters, so Excel writes a carriage return as _x000D_.
    return text_cell(re.sub(r"_x00[01][0-9A-F]_", " ", str(value)))


def _xlsx_result(cell: Any) -> Cell:
    return Broken("=") if cell.value is None and cell.data_type != "str" else _xlsx_cell(cell)


def _xlsx_rows(book: Any, name: str) -> Iterator[Any]:
    sheet = book[name]
    sheet.reset_dimensions()
    return sheet.iter_rows(max_row=limits.MOST_LINES)


def _xlsx_lines(load: Callable[..., Any], name: str) -> Iterator[Line]:
    """openpyxl gives either formulas or their results, so from the first formula on it reads both side by side."""
    results = None
    with _refusing_damage():
        for number, row in enumerate(_xlsx_rows(load(data_only=False), name), 1):
            cells = row[: limits.MOST_COLUMNS]
            if results is None and any(cell.data_type == "f" for cell in cells):
                results = islice(_xlsx_rows(load(data_only=True), name), number - 1, None)
            pairs = zip(cells, next(results) if results else cells, strict=False)
            yield number, [_xlsx_result(saved) if cell.data_type == "f" else _xlsx_cell(cell) for cell, saved in pairs]


def xlsx_grids(content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    @cache
    def load(*, data_only: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    with _refusing_damage():
        _check_archive(content)
        book = load(data_only=False)
    return [
        Grid(
            partial(_xlsx_lines, load, sheet.title),
            "XLSX",
            sheet=sheet.title,
            is_hidden=sheet.sheet_state != "visible",
            epoch=book.epoch.date(),
        )
        for sheet in book.worksheets
    ]


def _xls_lines(book: Any, index: int, epoch: date) -> Iterator[Line]:
    import xlrd

    def read(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return text_cell(cell.value)
        code = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", None) or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return number_cell(cell.value, code)
        if 0 <= cell.value < 1:
            return str(timedelta(seconds=round(cell.value * 86_400)))
        if not 1 <= cell.value < (date.max - epoch).days:
            return Broken("#VALUE!")
        return day_cell(epoch + timedelta(days=int(cell.value + 1e-8)), code)

    with _refusing_damage():
        sheet = book.sheet_by_index(index)
        for row in range(sheet.nrows):
            yield row + 1, [read(cell) for cell in sheet.row(row)]


def xls_grids(content: bytes) -> list[Grid]:
    import xlrd

    with _refusing_damage():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    return [
        Grid(partial(_xls_lines, book, index, epoch), "XLS", sheet.name, is_hidden=bool(sheet.visibility), epoch=epoch)
        for index, sheet in enumerate(book.sheets())
    ]
