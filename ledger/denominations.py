"""Notes and coins."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from formulas.money import add_up

DENOMINATIONS = {
    "PEN": ("200", "100", "50", "20", "10", "5", "2", "1", "0.50", "0.20", "0.10"),
    "USD": ("100", "50", "20", "10", "5", "2", "1", "0.01"),
}


class Counted(NamedTuple):
    """By currency: the total, and how many of each denomination if it was counted so."""

    amounts: Mapping[str, Decimal]
    pieces: Mapping[str, Mapping[str, int]] = {}


def worth(pieces: Mapping[str, int]) -> Decimal:
    return add_up(Decimal(value) * count for value, count in pieces.items())


def tally(pieces: Mapping[str, int]) -> list[tuple[Decimal, int, Decimal]]:
    """Each denomination, how many, and their worth, largest first."""
    return sorted(((Decimal(value), count, Decimal(value) * count) for value, count in pieces.items()), reverse=True)
