"""The columns that a kind of file has."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.conf import settings
from django.utils import translation
from django_stubs_ext import StrOrPromise

from imports.reading.wording import key_in_any_order, keys_in_order

# What a code may stand for: the text to read in its place, and that in the person's words.
Meanings = Callable[[], Iterable[tuple[str, StrOrPromise]]]


class Holds(Enum):
    TEXT = auto()
    NAME = auto()
    CODE = auto()
    COUNT = auto()
    AMOUNT = auto()
    RATE = auto()
    SMALL_RATE = auto()  # A loan's monthly rate, or a deposit's yearly one.
    RATIO = auto()
    DATE = auto()
    BIRTH_DATE = auto()
    CURRENCY = auto()
    YES_OR_NO = auto()


RATES = (Holds.RATE, Holds.SMALL_RATE)
WITH_DECIMALS = (Holds.AMOUNT, *RATES, Holds.RATIO)
DATES = (Holds.DATE, Holds.BIRTH_DATE)


@dataclass(frozen=True, eq=False)
class SheetColumn:
    """`headings` are other names for it, parted by commas. `vague` ones count only if it has no better one."""

    name: str
    label: StrOrPromise
    holds: Holds = Holds.TEXT
    headings: str = ""
    vague: str = ""
    subjects: str = ""  # Words that lengthen a heading and leave its meaning, as in "Moneda del crédito".
    required: bool = False
    instead_of: str = ""  # The required column that this one can stand in for.
    is_dispensable: bool = False  # Where the headings leave a doubt, it is not read and nobody is asked.
    may_be_zero: bool = False
    in_row_currency: bool = True
    longest: int = 200
    example: str = ""
    note: StrOrPromise = ""
    in_template: bool = True
    in_words: Callable[[Any], StrOrPromise] | None = None  # For the preview of a value that is kept as a key.
    # Its cells are a few codes. A person can say what each means, and a section's title can give one to its rows.
    meanings: Meanings | None = None
    # Before a default is taken, an unused column with such a heading, or such a cell, is asked about.
    heading_clue: str = ""
    cell_clue: str = ""
    mark_clue: str = ""  # The heading of a column that marks some rows, such as "Extornado". It is always asked about.
    in_title: Callable[[str], str] | None = None  # What a title or a sheet's name says of it, if anything.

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
        """2 for the key of a sure heading, and 1 for that of a vague one."""
        ranked = [([self.name, *self.labels, *self.headings.split(",")], 2), (self.vague.split(","), 1)]
        return {
            key: rank
            for names, rank in ranked
            for name in filter(None, names)
            for key in (key_in_any_order(name), *keys_in_order(name))
        }


def about(subjects: str, *columns: SheetColumn) -> tuple[SheetColumn, ...]:
    """The columns of a file whose every heading may name what the file is about."""
    return tuple(replace(column, subjects=f"{column.subjects} {subjects}") for column in columns)
