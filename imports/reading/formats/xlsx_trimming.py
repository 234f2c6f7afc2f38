"""A copy of an XLSX without its empty cells and rows, which openpyxl would take minutes to pass over.

The same pass notes what openpyxl's streaming reader leaves out: merged cells, and hidden rows and columns.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import IO

from imports.reading import limits
from imports.reading.cells import Dressing, Merge

# A row, and each part that is not a sheet or the strings, is held in memory whole.
_LARGEST_PIECE = 20 * limits.MEGABYTE
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_SIGNS_OF_CONTENT = (b"v>", b"is>", b"f>", b"f ", b"sheetData")
# Only those that state their place: without it, a cell or a row is placed by counting the ones before.
_EMPTY_CELL = re.compile(rb'<((?:\w+:)?c) r="[^>/]*(?:/>|></\1>)')
_UNPLACED = re.compile(rb"<(?:\w+:)?(?:c|row)(?:/?>| (?![^>]*\br=))")
_EMPTY_ROW = re.compile(rb'<((?:\w+:)?row) r="[^>/]*(?:/>|>\s*</\1>)')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^>]*?\b(?:hidden="(?:1|true)"|(?:ht|width)="0")[^>]*>')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"')


def _whole_rows(sheet: IO[bytes]) -> Iterator[bytes]:
    """The sheet's XML, in pieces that each end where a row begins."""
    pending = b""
    while block := sheet.read(limits.MEGABYTE):
        pending += block
        last_row = max(pending.rfind(name) for name in (b"<row ", b"<row>", b":row "))
        if (cut := pending.rfind(b"<", 0, last_row + 1)) > 0:
            yield pending[:cut]
            pending = pending[cut:]
        if len(pending) > _LARGEST_PIECE:
            raise limits.too_large_unpacked()
    yield pending


def _number(tag: bytes, attribute: bytes) -> int:
    return int(found[1]) if (found := re.search(rb" " + attribute + rb'="(\d+)"', tag)) else 0


def _note_dressing(xml: bytes, dressing: Dressing) -> None:
    from openpyxl.utils import column_index_from_string

    if b"hidden=" in xml or b'ht="0"' in xml or b'width="0"' in xml:
        for hidden in _HIDDEN.finditer(xml):
            if hidden[1] == b"row":
                dressing.hidden_rows.add(_number(hidden[0], b"r"))
            else:
                last = min(_number(hidden[0], b"max"), limits.MOST_COLUMNS)
                dressing.hidden_positions.update(range(_number(hidden[0], b"min") - 1, last))
    for left, top, right, bottom in _MERGE.findall(xml):
        first, last = (column_index_from_string(letters.decode()) for letters in (left, right))
        dressing.merges.append(Merge(range(int(top), int(bottom) + 1), range(first - 1, last)))


def _trimmed(sheet: IO[bytes], dressing: Dressing) -> Iterator[bytes]:
    """Rows are counted here, far faster than they can be parsed. A sheet's declared size can be false."""
    filled, is_placed = 0, True
    for xml in _whole_rows(sheet):
        has_content = any(sign in xml for sign in _SIGNS_OF_CONTENT)
        is_placed = is_placed and not (has_content and _UNPLACED.search(xml))
        if is_placed and not has_content:
            continue
        kept = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml)) if is_placed else xml
        filled += sum(1 for row in _ROW_END.split(kept) if _VALUE_END.search(row))
        limits.check_filled_rows(filled)
        _note_dressing(kept, dressing)
        yield kept


def trim(archive: zipfile.ZipFile) -> tuple[bytes, dict[str, Dressing]]:
    """The copy, and each sheet's dressing by the path of its part."""
    file, dressings, size = io.BytesIO(), dict[str, Dressing](), 0
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name, part in {part.filename: part for part in archive.infolist()}.items():
            if re.search(r"media/|calcChain|pivotCacheRecords", name):
                continue
            with archive.open(part) as source, copy.open(name, "w") as target:
                if re.search(r"worksheets/[^/]+\.xml$", name):
                    pieces = _trimmed(source, dressings.setdefault(name, Dressing()))
                elif part.file_size > _LARGEST_PIECE and "sharedStrings" not in name:
                    raise limits.too_large_unpacked()
                else:
                    pieces = iter(partial(source.read, limits.MEGABYTE), b"")
                for piece in pieces:
                    size += target.write(piece)
                    limits.check_unpacked(size)
    return file.getvalue(), dressings
