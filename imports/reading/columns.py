"""The columns that a kind of file has, and which headings stand for them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.typed.text import fold
from imports.reading.cells import Cell

_SOLES = r"\bs/\.?|\b(en )?soles\b|\bpen\b"
_DOLLARS = r"\bus\$|\$|\b(en )?dolares\b|\busd\b|\bdollars\b"
_HINTS = re.compile(rf"{_SOLES}|{_DOLLARS}|\bdd?\W?mm?\W?[ay]{{2,4}}\b|\b(obligatorio|opcional|required|optional)\b")
_FILLERS = {"de", "del", "la", "el", "en", "y", "o", "of", "the", "and", "in", "s"}
_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "numero": "n no nro num number nr",
        "fecha": "f fec fch",
        "documento": "doc",
        "codigo": "cod",
        "apellido": "ap ape apell",
        "paterno": "pat",
        "materno": "mat",
        "nacimiento": "nac",
        "vencimiento": "venc vcto vto",
        "primer": "1 1er 1ra 1o 1a 1ro primera",
        "first": "1st",
        "credito": "prestamo",
        "socio": "socia cliente",
        "monto": "importe",
        "cuenta": "cta",
        "installment": "instalment",
        "installments": "instalments",
    }.items()
    for short in shorts.split()
}


class Holds(Enum):
    TEXT = auto()
    NAME = auto()
    CODE = auto()
    COUNT = auto()
    AMOUNT = auto()
    RATE = auto()
    RATIO = auto()
    DATE = auto()
    BIRTH_DATE = auto()
    CURRENCY = auto()
    YES_OR_NO = auto()


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).replace("#", " n ").replace("_", " ")
    text = re.sub(r"\b(?:[a-z]\.){2,}[a-z]?\b", lambda initials: initials[0].replace(".", ""), fold(spaced))
    return re.findall(r"[a-z0-9]+", _HINTS.sub(" ", text))


def _keys(heading: str) -> set[str]:
    """Equal for headings that differ in case, accents, spacing, order of words, abbreviations or units."""
    words = _words(heading)
    meant = [_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLERS]
    return {" ".join(sorted(meant)), "".join(words), "".join(meant)} - {""}


def currency_in(heading: str) -> str:
    """The currency that a heading such as "Monto (US$)" gives to its column."""
    soles, dollars = (re.search(pattern, fold(heading)) for pattern in (_SOLES, _DOLLARS))
    return "" if bool(soles) == bool(dollars) else "PEN" if soles else "USD"


@dataclass(frozen=True, eq=False)
class SheetColumn:
    """`headings` are other names for it, parted by commas. `vague` ones count only if it has no better one."""

    name: str
    label: StrOrPromise
    holds: Holds = Holds.TEXT
    headings: str = ""
    vague: str = ""
    required: bool = False
    may_be_zero: bool = False
    in_row_currency: bool = True
    longest: int = 200
    example: str = ""
    note: StrOrPromise = ""
    in_template: bool = True
    in_words: Callable[[Any], StrOrPromise] | None = None  # For the preview of a value that is kept as a key.

    @cached_property
    def labels(self) -> list[str]:
        """The label in every language."""
        found = []
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                found.append(str(self.label))
        return found

    @cached_property
    def ranks(self) -> dict[str, int]:
        ranked = [([self.name, *self.labels, *self.headings.split(",")], 2), (self.vague.split(","), 1)]
        return {key: rank for names, rank in ranked for name in names for key in _keys(name)}


def match_headings(cells: Sequence[Cell], columns: Sequence[SheetColumn]) -> dict[SheetColumn, list[int]]:
    """Where each column is. More than one position means that the headings do not tell."""
    found: dict[SheetColumn, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and 0 < len(cell) < 100:
            keys = _keys(cell)
            for column in columns:
                if rank := max((column.ranks.get(key, 0) for key in keys), default=0):
                    found[column][rank].append(position)
                    break
    return {column: by_rank[max(by_rank)] for column, by_rank in found.items()}


def misspelt_headings(unused: Sequence[str], absent: Sequence[SheetColumn]) -> Iterator[tuple[str, str]]:
    """Leaving out a column because of a typing slip would lose its values unnoticed."""
    labels = {fold(label): column for column in absent for label in column.labels}
    for heading in unused:
        if close := get_close_matches(fold(heading[:100]), labels, n=1, cutoff=0.9):
            message = _("If this column is “%(label)s”, give it that heading. If it is not, remove it.")
            yield heading, message % {"label": labels[close[0]].label}
