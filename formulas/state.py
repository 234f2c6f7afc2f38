"""Where a loan stands: its current rows, and what has been paid on each."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter

from formulas.money import CONTEXT, ZERO, add_up
from formulas.rows import Row, added_by_code
from formulas.schedule import Agreement, Schedule, agreement_for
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
        """The row's own, without what was deferred into it."""
        return cls(ZERO, ZERO, row.interest, row.charges_total, row.principal)

    @classmethod
    def deferred_in(cls, row: Row) -> "Parts":
        debt = row.deferred
        return cls(debt.moratory, debt.overdue_interest, debt.interest, debt.charges_total) if debt else NOTHING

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

    def up_to(self, most: "Parts") -> "Parts":
        return Parts(*map(min, self.in_order(), most.in_order()))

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
    """`fixed` holds late charges that were fixed on `fixed_on` and are still owed; `paid_on` is the last payment.

    `deferred` is what has been paid or waived of the row's deferred debt, which `paid` leaves out.
    """

    paid: Parts = NOTHING
    fixed: Parts = NOTHING
    fixed_on: date | None = None
    paid_on: date | None = None
    deferred: Parts = NOTHING


UNTOUCHED = RowAccount()


def covered_by_code(charges: Mapping[str, Decimal], money: Decimal) -> dict[str, Decimal]:
    """Charges are paid in the tariff's order."""
    covered = {}
    for code, amount in charges.items():
        covered[code] = min(amount, money)
        money = CONTEXT.subtract(money, covered[code])
    return covered


def charges_paid(row: Row, account: RowAccount) -> dict[str, Decimal]:
    own = covered_by_code(row.charges, account.paid.charges)
    return added_by_code(own, covered_by_code(row.deferred.charges, account.deferred.charges)) if row.deferred else own


@dataclass(frozen=True, slots=True)
class LoanState:
    """Money reaches the rows in order, so `accounts` covers only the first rows, and the first `cleared` are paid.

    `terms` are those in force. They are the last of the `agreements`, if the first ones were ever replaced.
    """

    terms: LoanTerms
    rows: tuple[Row, ...]
    level: Decimal
    accounts: tuple[RowAccount, ...]
    cleared: int
    last_on: date
    payments: int = 0
    agreements: tuple[Agreement, ...] = ()
    excused: tuple[tuple[date, date], ...] = ()  # Those of the first terms, which outlive any new ones.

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

    def late_after(self, due_on: date) -> date:
        """The last day on which an instalment with this date is on time."""
        return dict(self.excused).get(due_on, due_on) if self.excused else due_on

    def running_index(self, on: date) -> int:
        """The first row dated on or after a day; past the last row, their count."""
        return bisect_left(self.rows, on, key=attrgetter("due_on"))

    def paid_from(self, index: int) -> Parts:
        """What has been paid on this row and the later ones."""
        return sum((account.paid + account.deferred for account in self.accounts[index:]), NOTHING)

    def number_of(self, index: int) -> int:
        """The number that the client knows a row by."""
        return self.terms.first_number + index

    def waiting_before(self, index: int) -> Decimal:
        """Interest that earlier rows left for this one. A rescheduling defers it, so none waits across one."""
        is_first = index == agreement_for(index, self.terms, self.agreements).first_row
        return ZERO if is_first else self.rows[index - 1].waiting


def count_cleared(rows: tuple[Row, ...], accounts: tuple[RowAccount, ...], known: int) -> int:
    """How many leading rows owe nothing, given that the first `known` do not."""
    for index in range(known, len(rows)):
        account = accounts[index] if index < len(accounts) else UNTOUCHED
        paid = account.paid
        if add_up((paid.interest, paid.charges, paid.principal, account.deferred.total)) < rows[index].total:
            return index
    return len(rows)


def schedule_of(state: LoanState, signed: Schedule) -> Schedule:
    """The rows as they stand, with the cost that was last agreed."""
    last = state.agreements[-1] if state.agreements else None
    tcea, tcem = (last.tcea, last.tcem) if last else (signed.tcea, signed.tcem)
    return Schedule(
        state.rows, state.level, tcea or ZERO, tcem or ZERO, state.agreements, {} if last else signed.upfront
    )


def _opening_accounts(terms: LoanTerms, rows: tuple[Row, ...]) -> tuple[RowAccount, ...]:
    """Where the earlier system says what lateness has cost so far, late charges run only from the opening."""
    late = terms.origin.late_charges if terms.origin else ()
    overdue = sum(row.due_on < terms.opens_on for row in rows) if late else 0
    fixed = [NOTHING] * overdue
    for index, owed in enumerate(late if overdue else ()):
        fixed[min(index, overdue - 1)] += Parts(*owed)
    return tuple(RowAccount(fixed=owed, fixed_on=terms.opens_on) for owed in fixed)


def open_loan(terms: LoanTerms, schedule: Schedule) -> LoanState:
    rows, accounts = schedule.rows, _opening_accounts(terms, schedule.rows)
    cleared = count_cleared(rows, accounts, 0)
    return LoanState(
        terms,
        rows,
        schedule.level,
        accounts,
        cleared,
        terms.opens_on,
        agreements=schedule.agreements,
        excused=terms.excused,
    )
