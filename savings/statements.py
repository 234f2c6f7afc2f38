"""An account's movements in the order in which they are read, each with the balance that it leaves."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from formulas.money import ZERO, add_up
from savings.models import Movement, SavingsAccount

Kind = Movement.Kind
_LAST_IN_THE_DAY = {Kind.INTEREST, Kind.INTEREST_OUT, Kind.INTEREST_IN, Kind.CLOSURE}


class Row(NamedTuple):
    movement: Movement
    balance: Decimal

    @property
    def credit(self) -> Decimal | None:
        return self.movement.amount if self.movement.amount > 0 else None

    @property
    def debit(self) -> Decimal | None:
        return -self.movement.amount if self.movement.amount < 0 else None


@dataclass(frozen=True)
class Statement:
    start: date
    end: date
    opening: Decimal
    rows: list[Row]

    @property
    def credits(self) -> Decimal:
        return add_up(row.credit or ZERO for row in self.rows)

    @property
    def debits(self) -> Decimal:
        return add_up(row.debit or ZERO for row in self.rows)

    @property
    def itf(self) -> Decimal:
        return add_up(row.movement.itf for row in self.rows)

    @property
    def closing(self) -> Decimal:
        return self.rows[-1].balance if self.rows else self.opening


def rows_of(account: SavingsAccount) -> list[Row]:
    """Oldest first, by value date."""
    found = account.movements.select_related("receipt", "reversal").defer("receipt__items", "receipt__notes")
    movements = sorted(found, key=lambda each: (each.value_date, each.kind in _LAST_IN_THE_DAY, each.pk))
    return list(map(Row, movements, accumulate(movement.net for movement in movements)))


def statement_of(account: SavingsAccount, start: date, end: date) -> Statement:
    rows = rows_of(account)
    opening = add_up(row.movement.net for row in rows if row.movement.value_date < start)
    return Statement(start, end, opening, [row for row in rows if start <= row.movement.value_date <= end])
