"""What the headings leave in doubt. A default never overrides a column that may hold the answer."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from django.utils.translation import gettext as _

from core.typed.text import fold
from imports.reading.cells import letter_of
from imports.reading.collecting import Collector
from imports.reading.columns import SheetColumn
from imports.reading.headings import SOMEONE_ELSES
from imports.reading.layout import Layout
from imports.reading.mapping import heading_keys
from imports.reading.wording import words_meant

# A heading, and what is wrong with it.
Doubt = tuple[str, str]
_UNMARKED = re.compile(r"|no?|false|falso|[-/ 0.,]+")
_COLUMNS_OF_A_PERSON = 3


def rival_headings(layout: Layout) -> Iterator[Doubt]:
    for column, positions in layout.found.items():
        if len(positions) > 1:
            names = ", ".join(f"{letter_of(position)} («{layout.headings[position]}»)" for position in positions)
            yield (
                str(column.label),
                _("Several columns could be this one: %(names)s. Say which, or keep only one.") % {"names": names},
            )


def missing_columns(collector: Collector) -> Iterator[Doubt]:
    present = {name for column in collector.cells for name in (column.name, column.instead_of)}
    for column in collector.sheet.columns:
        if column.required and column.name not in present:
            yield str(column.label), _("The file has no column with this heading.")


def _may_hold(column: SheetColumn, heading: str, cells: set[str], is_absent: bool) -> bool:
    """One telling cell is enough even beside a column that was found: it may mark a row as void."""
    if column.is_dispensable:
        return False
    if column.mark_clue and re.search(column.mark_clue, heading):
        return not all(_UNMARKED.fullmatch(fold(cell)) for cell in cells)
    if column.cell_clue and any(re.fullmatch(column.cell_clue, fold(cell)) for cell in cells):
        return is_absent or column.name == "status"
    is_misspelt = get_close_matches(heading, list(map(fold, column.labels)), n=1, cutoff=0.9)
    return is_absent and bool(is_misspelt or (column.heading_clue and re.search(column.heading_clue, heading)))


def unused_columns(collector: Collector) -> Iterator[Doubt]:
    layout = collector.layout
    keys = heading_keys(map(str, layout.headings))
    for position, cells in collector.unused.items():
        heading = str(layout.headings[position])
        if keys[position] in layout.mapping.columns or SOMEONE_ELSES.search(fold(heading)):
            continue
        for column in collector.sheet.columns:
            if position in collector.examples and _may_hold(column, fold(heading), cells, column not in layout.found):
                message = _(
                    "This column may be “%(label)s”. Say what it is, or else give it that heading or remove it."
                )
                yield heading, message % {"label": column.label}
                break


def columns_after_someone_else(layout: Layout) -> Iterator[Doubt]:
    """In "Cónyuge | DNI | Teléfono", the last two are probably not the member's."""
    keys = heading_keys(map(str, layout.headings))
    for column, (position, *_others) in layout.found.items():
        heading, before = layout.headings[position], layout.headings[max(0, position - _COLUMNS_OF_A_PERSON) : position]
        is_personal = "titular" in column.subjects and not set(words_meant(str(heading))) & set(column.subjects.split())
        other = next((each for each in before if SOMEONE_ELSES.search(fold(each.own))), None)
        if other and is_personal and not heading.group and keys[position] not in layout.mapping.columns:
            message = _("It comes after “%(other)s”, so it may not be the member's. Say what it is.")
            yield str(heading), message % {"other": other}
