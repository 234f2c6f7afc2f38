"""The rows of a table that are not data: totals, titles of sections, footnotes, and rows that a comma split."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from core.typed.text import Unreadable, fold
from formulas.money import CENT
from imports.reading.cells import Broken, Cell, cell_at
from imports.reading.columns import RATES, WITH_DECIMALS, Holds, SheetColumn
from imports.reading.figures import figure_in
from imports.reading.headings import FileHeading, match_headings
from imports.reading.layout import Layout
from imports.reading.mapping import FileMapping
from imports.reading.wording import currency_in
from imports.reading.words import read_currency

_AS_OF = re.compile(r"\b(?:al|corte:?) (\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d? de \w+ del? \d{4})", re.IGNORECASE)
_PERIOD = re.compile(r"\b(?:del|desde(?: el)?) \d.{0,24}? al \d", re.IGNORECASE)
_TOTAL = re.compile(
    r"^(sub[- ]?|gran |grand |suma )?(total|totales|totals|suma|sumas|sum)( general(es)?)?(?![\w-])"
    r"| (sub[- ]?)?total:?$"
)
_FOOTNOTE = re.compile(
    r"(fuente|notas?|notes?|source|usuario)\s*:|(elaborado|generado|impreso|exportado|generated|printed|exported)\b"
    r"|(pagina|page) \d|fin del? reporte|end of report|\(?\d+ (filas|registros|rows|records)|# |[-=_* ]+$"
)
_EVERY_ONE = re.compile(r"\W*(tod[ao]s|all|consolidad[ao]|ambas)\b")


def _may_accompany_a_total(cell: Cell) -> bool:
    with suppress(Unreadable):
        return bool(read_currency(cell))
    is_tally = re.fullmatch(r"\d+ [^\W\d]+|[-=].*", str(cell))
    return isinstance(cell, Broken) or bool(is_tally) or figure_in(cell) is not None


def is_total(cells: Sequence[Cell], by_column: dict[SheetColumn, Cell]) -> bool:
    """A label such as "Total" beside nothing but figures. A firm called Total Gas, with its RUC, is not one."""
    label = next((c for c in cells if c and isinstance(c, str) and _TOTAL.search(c.lower().lstrip("* "))), "")
    if not label:
        return False
    others = [cell for cell in cells if cell and cell != label and not _may_accompany_a_total(cell)]
    is_complete = all(cell for column, cell in by_column.items() if column.required)
    if others:
        # As in "Total | Agencia Norte | 5,000.00".
        return len(others) == 1 and not is_complete and bool(_TOTAL.fullmatch(label.lower().strip("*: ")))
    names = (column for column, cell in by_column.items() if cell == label)
    return not (is_complete and any(column.holds in (Holds.NAME, Holds.TEXT) for column in names))


def is_footnote(cells: Sequence[Cell]) -> bool:
    filled = [str(cell) for cell in cells if cell]
    is_rule = all(re.fullmatch(r"[-=_+ ]+", text) for text in filled)
    return is_rule or (len(filled) == 1 and bool(_FOOTNOTE.match(fold(filled[0]))))


def has_only_figures(by_column: dict[SheetColumn, Cell]) -> bool:
    return all(column.holds in (*WITH_DECIMALS, Holds.COUNT) for column, cell in by_column.items() if cell)


def is_sum_of(above: Sequence[Cell], cell: Cell) -> bool:
    """A broken formula under a column of amounts is taken for its sum."""
    readings = [figure.readings for figure in map(figure_in, above) if figure]
    total = figure.readings if (figure := figure_in(cell)) else {}
    return isinstance(cell, Broken) or any(
        abs(sum(each.get(mark, 0) for each in readings) - total[mark]) < CENT for mark in total
    )


def is_split_at_a_comma(cells: Sequence[Cell], layout: Layout) -> bool:
    """An unquoted 1,234.50 or "Av. Perú 450, Int. 2" pushes the rest of its row one cell to the right."""
    delimiter, width = layout.grid.delimiter, len(layout.headings)
    if not delimiter:
        return False
    if any(cells[width:]):
        return True
    is_long = len(cells) > width or any(cell_at(cells, at) for at in layout.unheaded)
    for column, (at, *_others) in layout.found.items():
        if delimiter == "," and column.holds in (Holds.AMOUNT, *RATES) and at + 1 < len(cells):
            joined = f"{cells[at]},{cells[at + 1]}"
            # A row that leaves out its last cell is not made longer, but 234.50 is no reference.
            is_telling = at + 1 in layout.code_positions and re.fullmatch(r"\d{1,3},\d{3}\.\d\d", joined)
            if is_telling or (is_long and figure_in(joined)):
                return True
    return False


class Given(NamedTuple):
    """What a title gives to the rows under it."""

    column: SheetColumn
    text: str


def _coded_column(label: str, columns: Sequence[SheetColumn]) -> SheetColumn | None:
    found = match_headings([FileHeading(label)], columns, FileMapping())
    return next((column for column in found if column.meanings), None)


def given_by_labels(cells: Sequence[Cell], columns: Sequence[SheetColumn]) -> list[Given]:
    """From "Agencia: Norte", in one cell or two. "Agencia: Todas" gives no branch."""
    text = re.sub(r":\s*\|?\s*", ":", "|".join(str(cell) for cell in cells if cell))
    pairs = re.findall(r"([^|:]+):([^|:]+?)(?=\s*$|\s*\||\s[-,;/]?\s*\w+:)", text)
    return [
        Given(column, "" if _EVERY_ONE.match(fold(value)) else value.strip(" ,;"))
        for label, value in pairs
        if (column := _coded_column(label, columns))
    ]


def currency_in_title(title: str) -> str:
    """An exchange rate or an amount in it is not the table's currency."""
    return currency_in(re.sub(r"(tipo de cambio|\bt\.?c\b).*|(us)?(\$|s/\.?) ?[\d,]+\.\d+", "", fold(title)))


def day_in_title(title: str) -> str:
    """From "SALDOS AL 30/11/2026". The end of a period, as in "ABIERTAS DEL 01/01/2020 AL 30/06/2026", is not one."""
    return found[1] if (found := _AS_OF.search(_PERIOD.sub(" ", title))) else ""


def given_by_words(title: str, columns: Sequence[SheetColumn]) -> list[Given]:
    """From "CARTERA EN DÓLARES AL 30/11/2026" or "CRÉDITOS CASTIGADOS"."""
    return [Given(each, text) for each in columns if each.in_title and (text := each.in_title(title))]


def given_by_title(title: str, columns: Sequence[SheetColumn]) -> list[Given]:
    """From a section's title with no colon, which may also be such as "002 - AGENCIA NORTE"."""
    first, _space, rest = re.sub(r"^\d+\W+", "", title).partition(" ")
    given = [Given(column, rest)] if rest and (column := _coded_column(first, columns)) else []
    return [*given, *given_by_words(title, columns)]


def lone_title(cells: Sequence[Cell], by_column: dict[SheetColumn, Cell]) -> str:
    """A lone name may be a member who lacks a document, and a lone code a loan that lacks all else."""
    filled = [cell for cell in cells if cell]
    if not all(isinstance(cell, str) for cell in filled):
        return ""
    text = " ".join(map(str, filled))
    if all(":" in str(cell) or str(before).endswith(":") for before, cell in zip(["", *filled], filled, strict=False)):
        return text
    holders = [column.holds for column, cell in by_column.items() if cell]
    is_a_code = re.search(r"\d", text) and " " not in text
    return text if len(filled) == 1 and Holds.NAME not in holders and not is_a_code else ""
