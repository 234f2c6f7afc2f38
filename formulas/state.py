"""Where a loan stands: its current rows, and what has been paid on each."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter

from formulas.money import CONTEXT, ZERO, add_up
from formulas.rows import Row
from formulas.schedule import Schedule
from formulas.terms import LoanTerms


@dataclass(frozen=True, slots=True)
class Parts:
    """An amount by what it pays, in the order in which money is applied."""

    moratory: Decimal = ZERO
    overdue_interest: Decimal = ZERO
    interest: Decimal = ZERO
    charges: Decimal = ZERO
    principal: Decimal = ZERO

    @classmethod
    def of(cls, row: Row) -> "Parts":
        return cls(ZERO, ZERO, row.interest, row.charges_total, row.principal)

    def in_order(self) -> tuple[Decimal, ...]:
        return self.moratory, self.overdue_interest, self.interest, self.charges, self.principal

    @property
    def total(self) -> Decimal:
        return add_up(self.in_order())

    @property
    def late_charges(self) -> Decimal:
        return CONTEXT.add(self.moratory, self.overdue_interest)

    def __add__(self, other: "Parts") -> "Parts":
        return Parts(*map(CONTEXT.add, self.in_order(), other.in_order()))

    def __sub__(self, other: "Parts") -> "Parts":
        return Parts(*map(CONTEXT.subtract, self.in_order(), other.in_order()))

    def covered_by(self, money: Decimal) -> "Parts":
        """As much of each part, in order, as this money pays."""
        taken = []
        for part in self.in_order():
            taken.append(min(part, money))
            money = CONTEXT.subtract(money, taken[-1])
        return Parts(*taken)


NOTHING = Parts()


@dataclass(frozen=True, slots=True)
class RowAccount:
    """`fixed` holds late charges that were fixed on `fixed_on` and are still owed; `paid_on` is the last payment."""

    paid: Parts = NOTHING
    fixed: Parts = NOTHING
    fixed_on: date | None = None
    paid_on: date | None = None


UNTOUCHED = RowAccount()


@dataclass(frozen=True, slots=True)
class LoanState:
    """Money reaches the rows in order, so `accounts` covers only the first rows, and the first `cleared` are paid."""

    terms: LoanTerms
    rows: tuple[Row, ...]
    level: Decimal
    accounts: tuple[RowAccount, ...]
    cleared: int
    last_on: date
    payments: int = 0

    @property
    def settled(self) -> bool:
        return self.cleared == len(self.rows)

    @property
    def balance(self) -> Decimal:
        """The principal not yet paid."""
        if self.settled:
            return ZERO
        return CONTEXT.subtract(self.rows[self.cleared].opening, self.account(self.cleared).paid.principal)

    @property
    def next_due_on(self) -> date | None:
        return None if self.settled else self.rows[self.cleared].due_on

    def account(self, index: int) -> RowAccount:
        return self.accounts[index] if index < len(self.accounts) else UNTOUCHED

    def running_index(self, on: date) -> int:
        """The first row dated on or after a day; past the last row, their count."""
        return bisect_left(self.rows, on, key=attrgetter("due_on"))

    def paid_from(self, index: int) -> Parts:
        """What has been paid on this row and the later ones."""
        return sum((account.paid for account in self.accounts[index:]), NOTHING)


def count_cleared(rows: tuple[Row, ...], accounts: tuple[RowAccount, ...], known: int) -> int:
    """How many leading rows owe nothing, given that the first `known` do not."""
    for index in range(known, len(rows)):
        paid = accounts[index].paid if index < len(accounts) else NOTHING
        if add_up((paid.interest, paid.charges, paid.principal)) < rows[index].total:
            return index
    return len(rows)


def open_loan(terms: LoanTerms, schedule: Schedule) -> LoanState:
    return LoanState(terms, schedule.rows, schedule.level, (), count_cleared(schedule.rows, (), 0), terms.disbursed_on)
