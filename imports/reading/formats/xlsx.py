"""XLSX through openpyxl, which gives each cell's format: that tells 5.25% from 0.0525."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import cache, partial
from itertools import islice
from typing import Any

from imports.reading import limits
from imports.reading.cells import (
    Broken,
    Cell,
    Dressing,
    Grid,
    Line,
    day_cell,
    number_cell,
    number_format,
    text_cell,
)
from imports.reading.formats.damage import refusing_damage
from imports.reading.formats.xlsx_trimming import trim

warnings.filterwarnings("ignore", module=r"openpyxl\.")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Broken(str(value))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_cell(value, number_format(cell.number_format or ""))
    if isinstance(value, date):
        return day_cell(value.date() if isinstance(value, datetime) else value, cell.number_format or "")
    # XML cannot hold control characters, so Excel writes a carriage return as _x000D_.
    return text_cell(re.sub(r"_x00[01][0-9A-F]_", " ", str(value)))


def _result(cell: Any) -> Cell:
    return Broken("=") if cell.value is None and cell.data_type != "str" else _cell(cell)


def _rows(book: Any, name: str) -> Iterator[Any]:
    sheet = book[name]
    sheet.reset_dimensions()
    return sheet.iter_rows(max_row=limits.MOST_LINES)


def _lines(load: Callable[..., Any], name: str) -> Iterator[Line]:
    """openpyxl gives either formulas or their results, so from the first formula on it reads both side by side."""
    results = None
    with refusing_damage():
        for number, row in enumerate(_rows(load(data_only=False), name), 1):
            cells = row[: limits.MOST_COLUMNS]
            if results is None and any(cell.data_type == "f" for cell in cells):
                results = islice(_rows(load(data_only=True), name), number - 1, None)
            pairs = zip(cells, next(results) if results else cells, strict=False)
            yield number, [_result(saved) if cell.data_type == "f" else _cell(cell) for cell, saved in pairs]


def xlsx_grids(archive: zipfile.ZipFile) -> list[Grid]:
    from openpyxl import load_workbook

    content, dressings = trim(archive)

    @cache
    def load(*, data_only: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

    book = load(data_only=False)
    return [
        Grid(
            partial(_lines, load, sheet.title),
            "XLSX",
            sheet=sheet.title,
            is_hidden=sheet.sheet_state != "visible",
            epoch=book.epoch.date(),
            dressing=dressings.get(sheet._worksheet_path, Dressing()),
        )
        for sheet in book.worksheets
    ]
