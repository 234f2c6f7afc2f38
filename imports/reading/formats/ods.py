"""ODS, a row at a time. Its libraries hold the whole document in memory, or cannot tell 5.25% from 0.0525."""

import re
import zipfile
from dataclasses import dataclass, field
from datetime import date
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from imports.reading import limits
from imports.reading.cells import Broken, Cell, Day, Dressing, Grid, Line, Merge, NumberFormat, number_cell, text_cell

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class _Table:
    name: str
    is_hidden: bool
    lines: list[Line] = field(default_factory=list)
    dressing: Dressing = field(default_factory=Dressing)
    height: int = 0
    width: int = 0


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(element: Element) -> str:
    """Spaces, tabs and line breaks are elements of their own."""
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    is_space = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    return " " if is_space else (element.text or "") + inner


def _format_shown(text: str, kind: str, currency: str) -> NumberFormat:
    """A cell keeps the text that it showed, which says as much as its format would."""
    marked = "PEN" if currency == "PEN" or "S/" in text else "USD" if re.search(r"US ?[$D]", text) else ""
    digits = len(text) if re.fullmatch(r"0\d{1,29}", text) else 0
    decimals = 2 if re.search(r"[.,]\d\d\D*$", text) else None
    return NumberFormat(
        100 if kind == "percentage" else 1, "%" in text or kind == "percentage", digits, marked, decimals, "$" in text
    )


def _cell(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type", "")
    text = " ".join(_text(paragraph) for paragraph in element.iterfind(f"{_TEXT}p"))
    if element.get(_CALC_TYPE) == "error" or (element.get(f"{_TABLE}formula") and not kind and not len(element)):
        return Broken(text or "=")
    if kind in ("float", "currency", "percentage"):
        shown = _format_shown(text, kind, element.get(f"{_OFFICE}currency", ""))
        return number_cell(float(element.attrib[f"{_OFFICE}value"]), shown)
    if kind == "date":
        day = date.fromisoformat(element.attrib[f"{_OFFICE}date-value"][:10])
        return Day(day, follows_locale=bool(re.match(rf"0?{day.month}/0?{day.day}/", text)))
    return element.get(f"{_OFFICE}boolean-value") or text_cell(text or element.get(f"{_OFFICE}string-value", ""))


def _add_row(table: _Table, row: Element) -> None:
    numbers = range(table.height + 1, table.height + 1 + _count(row, "rows-repeated"))
    cells: list[Cell] = []
    for element in row:
        down, across, at = _count(element, "rows-spanned"), _count(element, "columns-spanned"), len(cells)
        if down * across > 1:
            table.dressing.merges.append(Merge(range(numbers[0], numbers[0] + down), range(at, at + across)))
        cell = _cell(element) if element.tag == f"{_TABLE}table-cell" else ""
        cells += [cell] * min(_count(element, "columns-repeated"), limits.MOST_COLUMNS - at)
    while cells and not cells[-1]:
        cells.pop()
    table.height = numbers[-1]
    if cells:
        limits.check_filled_rows(len(table.lines) + len(numbers))
        table.lines += [(number, cells) for number in numbers]
        table.dressing.hidden_rows.update(numbers if _is_hidden(row) else ())


def _tables(content: IO[bytes]) -> list[_Table]:
    tables: list[_Table] = []
    hidden_styles = set()
    for event, element in iterparse(content, ("start", "end")):  # Expat limits entities, and fetches none.
        if event == "start":
            if element.tag == f"{_TABLE}table":
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                tables.append(_Table(element.get(f"{_TABLE}name") or str(len(tables) + 1), is_hidden))
        elif element.tag == f"{_TABLE}table-row":
            _add_row(tables[-1], element)
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            table, start = tables[-1], tables[-1].width
            table.width = min(start + _count(element, "columns-repeated"), limits.MOST_COLUMNS)
            table.dressing.hidden_positions.update(range(start, table.width) if _is_hidden(element) else ())
        elif element.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
            hidden_styles.add(element.attrib[f"{_STYLE}name"])
    return tables


def ods_grids(archive: zipfile.ZipFile) -> list[Grid]:
    limits.check_unpacked(archive.getinfo("content.xml").file_size)
    with archive.open("content.xml") as content:
        return [
            Grid(table.lines.__iter__, "ODS", sheet=table.name, is_hidden=table.is_hidden, dressing=table.dressing)
            for table in _tables(content)
        ]
