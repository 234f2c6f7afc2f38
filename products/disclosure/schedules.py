"""A schedule as the disclosure prints it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from core.money import format_amount
from formulas.explain.charges import Names
from formulas.money import ZERO
from formulas.rows import Row, Totals, totals_of

# More charges than this would not fit across the page, so they share one column.
_MOST_CHARGE_COLUMNS = 3
# A table of up to this many rows is kept on one page.
_SHORT = 14
# Up to this many rows, leaving some out would save nothing.
_WHOLE = 8
# With a longer figure or word, a table needs smaller type to fit across the page.
_LONGEST_FIGURE = 10
_LONGEST_WORD = 13


@dataclass(frozen=True)
class PrintedRow:
    number: int
    row: Row
    charges: list[Decimal]
    after_gap: bool


@dataclass(frozen=True)
class PrintedSchedule:
    lent: Decimal
    charge_names: list[str]
    rows: list[PrintedRow]
    totals: Totals
    charge_totals: list[Decimal]
    marked: int | None

    @property
    def is_short(self) -> bool:
        return len(self.rows) <= _SHORT

    @property
    def is_wide(self) -> bool:
        has_long_word = any(len(word) > _LONGEST_WORD for name in self.charge_names for word in name.split())
        return has_long_word or len(format_amount(self.totals.total)) > _LONGEST_FIGURE


def printed(
    rows: Sequence[Row], names: Names, *, only: range | None = None, marked: int | None = None
) -> PrintedSchedule:
    """`only` keeps those rows and the last; the totals still cover them all. Both count from 0."""
    codes = list(rows[0].charges)
    merged = len(codes) > _MOST_CHARGE_COLUMNS

    def charges(of: Row | Totals) -> list[Decimal]:
        return [of.charges_total] if merged else [of.charges.get(code, ZERO) for code in codes]

    shown = [index for index in range(len(rows)) if only is None or index in only or index == len(rows) - 1]
    lines = [
        PrintedRow(index + 1, rows[index], charges(rows[index]), after_gap=index - previous > 1)
        for previous, index in zip([-1, *shown], shown, strict=False)
    ]
    heads = ["Seguros y comisiones"] if merged else [names[code] for code in codes]
    totals = totals_of(rows)
    return PrintedSchedule(
        rows[0].opening, heads, lines, totals, charges(totals), None if marked is None else marked + 1
    )


def shortened(rows: Sequence[Row], names: Names, at: int, *, marked: int | None = None) -> PrintedSchedule:
    """A changed schedule by the rows that matter: the one at `at`, the next and the last."""
    return printed(rows, names, only=None if len(rows) <= _WHOLE else range(at, at + 2), marked=marked)
