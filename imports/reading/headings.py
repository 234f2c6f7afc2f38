"""Which column each heading stands for, whether the headings take one row or two."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from core.typed.text import fold
from imports.reading.cells import Cell, Line, Merge, cell_at
from imports.reading.columns import SheetColumn
from imports.reading.figures import figure_in
from imports.reading.mapping import FileMapping, heading_keys
from imports.reading.wording import key_in_any_order, keys_in_order, words_meant

LONGEST_HEADING = 100
# Under such a heading, "DNI" is not the member's and "Cuotas" is not the term.
SOMEONE_ELSES = re.compile(
    r"\b(conyug|espos[ao]|convivient|aval|garant|fiador|codeudor|beneficiari|apoderad|representant|contacto de|spouse"
    r"|guarantor|familiar|referencia personal)"
)
_ANOTHER_MATTER = re.compile(r"\b(atras|mora\b|moros|vencid|pagad|amortizad|arrears|overdue|paid|ultim|anterior)")
_TITLE = re.compile(r"\d{2}|:|\b(reporte|padron|relacion|listado|anexo|coopac|cooperativa|cartera|planilla|report)\b")
_MOST_WORDS_OF_A_GROUP = 5
_GENERAL_WORDS = ("datos", "informacion", "general", "generales", "personales", "detalle")
# How a heading came to match. A higher one wins, and then a sure heading wins over a vague one.
_BY_GROUP, _SHORTENED, _BY_OWN_TEXT, _WHOLE, _SAID = range(1, 6)


class FileHeading(NamedTuple):
    """`group` is what stands above it, where the headings take two rows."""

    own: str = ""
    group: str = ""

    def __str__(self) -> str:
        return " › ".join(filter(None, (self.group, self.own)))

    def __bool__(self) -> bool:
        return bool(self.own)


def _text(cell: Cell) -> str:
    return str(cell)[:LONGEST_HEADING]


def one_row(cells: Sequence[Cell]) -> list[FileHeading]:
    return [FileHeading(_text(cell)) for cell in cells]


def looks_like_headings(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and all(
        isinstance(cell, str) and not figure_in(cell) and not re.search(r"\d{3}|\d/\d", cell) for cell in filled
    )


def _may_be_a_group(cell: Cell) -> bool:
    text = fold(str(cell))
    return isinstance(cell, str) and len(text.split()) <= _MOST_WORDS_OF_A_GROUP and not _TITLE.search(text)


def two_rows(upper: Line, lower: Line, merges: Sequence[Merge]) -> list[FileHeading] | None:
    """A group spreads over the cells merged with it, or else over the blanks to its right."""
    (number, above), (lower_number, below) = upper, lower
    if lower_number != number + 1 or not looks_like_headings(below) or not all(map(_may_be_a_group, above)):
        return None
    spans = {at: merge.positions[0] for merge in merges if number in merge.rows for at in merge.positions}
    headings, group = [], ""
    for position in range(max(len(above), len(below))):
        own, over = _text(cell_at(below, position)), _text(cell_at(above, spans.get(position, position)))
        group = over or ("" if spans else group)
        if own:
            headings.append(FileHeading(own, "" if group == own else group))
        else:
            headings.append(FileHeading(_text(cell_at(above, position))))
            group = ""
    return headings


def _rank(column: SheetColumn, text: str) -> int:
    """The order of words breaks a tie: "Nombres y apellidos" is not "Apellidos y nombres"."""
    in_order = max((column.ranks.get(key, 0) for key in keys_in_order(text)), default=0)
    return 2 * in_order + 1 if in_order else 2 * column.ranks.get(key_in_any_order(text), 0)


def _shortened_rank(column: SheetColumn, text: str) -> int:
    subjects, words = {*column.subjects.split(), *_GENERAL_WORDS}, words_meant(text)
    in_order = column.ranks.get("".join(word for word in words if word not in subjects), 0)
    return 2 * in_order + 1 if in_order else 2 * column.ranks.get(key_in_any_order(text, subjects), 0)


def _fit(column: SheetColumn, heading: FileHeading, is_alone: bool) -> tuple[int, int] | None:
    own, group = heading
    ways = [(_BY_OWN_TEXT, _rank(column, own)), (_SHORTENED, _shortened_rank(column, own))]
    if group:
        whole = f"{group} {own}"
        if SOMEONE_ELSES.search(fold(group)) or _ANOTHER_MATTER.search(fold(group)):
            ways = []
        ways += [(_WHOLE, _rank(column, whole)), (_SHORTENED, _shortened_rank(column, whole))]
        ways += [(_BY_GROUP, _rank(column, group))] if is_alone else []
    return max((way for way in ways if way[1]), default=None)


def _is_plain(column: SheetColumn, heading: FileHeading) -> bool:
    return not key_in_any_order(heading.group, {*column.subjects.split(), *_GENERAL_WORDS})


def _winners(column: SheetColumn, fits: dict[int, tuple[int, int]], headings: Sequence[FileHeading]) -> list[int]:
    strength = {position: (way, rank // 2) for position, (way, rank) in fits.items()}
    best = max(strength.values())
    winners = [position for position in fits if strength[position] == best]
    leader = headings[winners[0]]
    if best[0] == _BY_OWN_TEXT and not _is_plain(column, leader):
        # Its group may change what it means, so it cannot beat a heading of another group.
        winners += [at for at in fits if at not in winners and headings[at].group != leader.group]
    return sorted(winners)


def match_headings(
    headings: Sequence[FileHeading], columns: Sequence[SheetColumn], mapping: FileMapping
) -> dict[SheetColumn, list[int]]:
    """Where each column is. More than one position means that the headings do not tell."""
    fits: dict[SheetColumn, dict[int, tuple[int, int]]] = defaultdict(dict)
    groups = [heading.group for heading in headings]
    for position, (heading, key) in enumerate(zip(headings, heading_keys(map(str, headings)), strict=True)):
        if not heading:
            continue
        if key in mapping.columns:
            found = [(column, (_SAID, 2)) for column in columns if column.name == mapping.columns[key]]
        else:
            is_alone = groups.count(heading.group) == 1
            found = [(column, fit) for column in columns if (fit := _fit(column, heading, is_alone))]
        if found:
            column, fit = max(found, key=lambda each: each[1])
            fits[column][position] = fit
    placed = {column: _winners(column, by_position, headings) for column, by_position in fits.items()}
    return {column: at for column, at in placed.items() if len(at) == 1 or not column.is_dispensable}
