"""XLS through xlrd."""

import io
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

from imports.reading.cells import (
    EPOCH_1900,
    EPOCH_1904,
    Broken,
    Cell,
    Dressing,
    Grid,
    Line,
    Merge,
    day_cell,
    number_cell,
    number_format,
    text_cell,
)
from imports.reading.formats.damage import refusing_damage


def _lines(book: Any, index: int, epoch: date) -> Iterator[Line]:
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
            return number_cell(cell.value, number_format(code))
        if 0 <= cell.value < 1:
            return str(timedelta(seconds=round(cell.value * 86_400)))
        if not 1 <= cell.value < (date.max - epoch).days:
            return Broken("#VALUE!")
        return day_cell(epoch + timedelta(days=int(cell.value + 1e-8)), code)

    with refusing_damage():
        sheet = book.sheet_by_index(index)
        for row in range(sheet.nrows):
            yield row + 1, [read(cell) for cell in sheet.row(row)]


def _dressing(sheet: Any) -> Dressing:
    return Dressing(
        [Merge(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
        {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
        {position for position, column in sheet.colinfo_map.items() if column.hidden},
    )


def xls_grids(content: bytes) -> list[Grid]:
    import xlrd

    with refusing_damage():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    return [
        Grid(
            partial(_lines, book, index, epoch),
            "XLS",
            sheet=sheet.name,
            is_hidden=bool(sheet.visibility),
            epoch=epoch,
            dressing=_dressing(sheet),
        )
        for index, sheet in enumerate(book.sheets())
    ]
