"""A cell as the file holds it, in one form for every format."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

EPOCH_1900 = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)

_FORMAT_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_EXCEL_ERRORS = re.compile(r"#[¡¿]?(N/[AD]|REF!|DIV/0!|VAL(UE|OR)!|N(AME|OMBRE)\?|NUM!|NUL[LO]!|#{2,})")
_FORCED_TEXT = re.compile(r"""="([^"]*)"|'([-+=@\d][^']*)""")


class NumberFormat(NamedTuple):
    """What a cell's display format says about its number."""

    scale: int = 1
    is_percent: bool = False
    digits: int = 0
    currency: str = ""
    decimals: int | None = None  # How many it shows, if the format fixes that.
    has_dollar_sign: bool = False


@dataclass(frozen=True, slots=True)
class Number:
    """The number that the person sees: 5.25 for a cell that stores 0.0525 and shows 5.25%."""

    value: Decimal
    format: NumberFormat

    def __str__(self) -> str:
        return f"{self.value:f}".zfill(self.format.digits) + "%" * self.format.is_percent


@dataclass(frozen=True, slots=True)
class Day:
    """`follows_locale` is true when Excel chose the order of day and month by the computer's settings."""

    value: date
    follows_locale: bool = False

    def __str__(self) -> str:
        return f"{self.value:%d/%m/%Y}"


@dataclass(frozen=True, slots=True)
class Broken:
    """An error such as #REF!, or a formula that was saved without its result."""

    shown: str

    def __str__(self) -> str:
        return self.shown


Cell = str | Number | Day | Broken
Line = tuple[int, list[Cell]]


class Merge(NamedTuple):
    """Cells joined into one. Rows have Excel's numbers, and positions count from 0."""

    rows: range
    positions: range


@dataclass
class Dressing:
    """What a sheet does to its cells besides filling them."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_positions: set[int] = field(default_factory=set)


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet, or one way of splitting a text file. `lines` gives each row with the number that Excel shows."""

    lines: Callable[[], Iterator[Line]]
    format: str
    sheet: str = ""
    delimiter: str = ""
    is_hidden: bool = False
    epoch: date = EPOCH_1900
    dressing: Dressing = field(default_factory=Dressing)


def cell_at(cells: Sequence[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else ""


def letter_of(position: int) -> str:
    high, low = divmod(position, 26)
    return (chr(64 + high) if high else "") + chr(65 + low)


def text_cell(text: str) -> Cell:
    """One line, without invisible characters or the marks that force Excel to keep digits as text."""
    if not (text.isascii() and text.isprintable()):
        visible = (letter for letter in text if letter.isprintable() or letter.isspace())
        text = unicodedata.normalize("NFC", "".join(visible))
    text = " ".join(text.split())
    if text.startswith(("=", "'")) and (forced := _FORCED_TEXT.fullmatch(text)):
        return forced[1] or forced[2] or ""
    return Broken(text) if text.startswith("#") and _EXCEL_ERRORS.fullmatch(text) else text


@lru_cache(maxsize=512)
def number_format(code: str) -> NumberFormat:
    positive = code.split(";")[0]
    pattern = _FORMAT_LITERALS.sub("", positive)
    # A bare $ proves nothing: it is what an English Excel puts on any money. One with a country was chosen.
    symbols = re.sub(r'["\\]', "", positive)
    currency = "PEN" if re.search(r"S/|PEN", symbols) else "USD" if re.search(r"US[$D]|\[\$\$-", symbols) else ""
    digits = len(pattern) if re.fullmatch(r"0{2,30}", pattern) else 0
    decimals = len(fixed[1]) if (fixed := re.search(r"\.(0+)(?![0#?E])", pattern)) else None
    return NumberFormat(
        100 if "%" in pattern else 1,
        "%" in positive,
        digits,
        currency,
        decimals,
        "$" in re.sub(r"\[[^]]*\]", "", symbols),
    )


def number_cell(number: float, shown: NumberFormat) -> Cell:
    # Excel keeps 15 digits; the rest of a float is noise.
    value = Decimal(number) if isinstance(number, int) else Decimal(f"{number:.15g}")
    if not value.is_finite() or abs(value.adjusted()) > 30:
        return Broken("#NUM!")
    return Number((value * shown.scale).normalize(), shown)


def day_cell(day: date, format_code: str) -> Day:
    return Day(day, follows_locale=format_code.lower().startswith(("m/d", "mm/dd", "mm-dd")))
