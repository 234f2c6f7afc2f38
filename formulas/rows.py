"""The rows of a schedule, and the periods that they are made from."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple

from formulas.charges import Price, prices_for
from formulas.money import ZERO, add_up, exact
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL, LoanTerms, Tariff


class Unrounded(NamedTuple):
    """A row's figures before it is booked, under `carried` precision."""

    opening: Decimal
    principal: Decimal
    interest: Decimal


class CutKind(StrEnum):
    STAND_IN = auto()  # A prepayment that takes the place of the period's instalment.
    EXTRA = auto()  # A prepayment after which that instalment is still due.
    PAYOFF = auto()
    RESCHEDULED = auto()  # All that is left of the row is what had been paid on it.


class Shape(StrEnum):
    """How a row repays principal, if not as the tariff's method says."""

    INTEREST_ONLY = auto()
    DOUBLE = auto()
    PLANNED = auto()


def weight_of(shape: Shape | None) -> int:
    """How many times such a row pays the level figure."""
    return 2 if shape == Shape.DOUBLE else 1


class Slot(NamedTuple):
    """`principal` is that of a row that does not follow the level figure."""

    shape: Shape | None = None
    principal: Decimal = ZERO


ORDINARY = Slot()


class Cut(NamedTuple):
    """A prepayment or payoff cuts the running row short, at its own day. `replaced` is the row as it was."""

    kind: CutKind
    replaced: "Row"


def added_by_code(*charges: Mapping[str, Decimal]) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = {}
    for each in charges:
        for code, amount in each.items():
            sums[code] = add_up((sums.get(code, ZERO), amount))
    return sums


class Deferred(NamedTuple):
    """Debt from before a rescheduling, kept under its own names. It earns nothing and bears no late charge."""

    moratory: Decimal
    overdue_interest: Decimal
    interest: Decimal
    charges: Mapping[str, Decimal]

    @property
    def charges_total(self) -> Decimal:
        return add_up(self.charges.values())

    @property
    def total(self) -> Decimal:
        return add_up((self.moratory, self.overdue_interest, self.interest, self.charges_total))


def added_deferred(parts: Iterable[Deferred | None]) -> Deferred | None:
    """None if it all comes to nothing."""
    if not (found := [each for each in parts if each and each.total]):
        return None
    moratory, overdue_interest, interest, charges = zip(*found, strict=True)
    return Deferred(add_up(moratory), add_up(overdue_interest), add_up(interest), added_by_code(*charges))


class Row(NamedTuple):
    """`total` is the principal, interest and charges, and any deferred debt."""

    due_on: date
    days: int
    principal: Decimal
    interest: Decimal
    charges: Mapping[str, Decimal]
    charges_total: Decimal
    total: Decimal
    itf: Decimal
    balance: Decimal
    # The previous calendar due date. After a prepayment it differs from the day the row starts to accrue.
    period_start: date
    # Interest that did not fit, and still waits after this row.
    waiting: Decimal = ZERO
    unrounded: Unrounded | None = None
    cut: Cut | None = None
    deferred: Deferred | None = None
    # The day from which it accrues, where `days` are not the calendar's.
    runs_from: date | None = None
    is_given: bool = False
    shape: Shape | None = None

    @property
    def starts_on(self) -> date:
        return self.runs_from or date.fromordinal(self.due_on.toordinal() - self.days)

    @property
    def deferred_total(self) -> Decimal:
        return self.deferred.total if self.deferred else ZERO

    @property
    @exact
    def opening(self) -> Decimal:
        """The booked balance before this row."""
        return self.balance + self.principal


class Totals(NamedTuple):
    principal: Decimal
    interest: Decimal
    charges: Mapping[str, Decimal]
    charges_total: Decimal
    total: Decimal
    itf: Decimal
    deferred: Deferred | None = None

    @property
    def deferred_total(self) -> Decimal:
        return self.deferred.total if self.deferred else ZERO


class Period(NamedTuple):
    """What is known of a row before the level figure is."""

    due_on: date
    days: int
    period_start: date
    factor: Decimal
    prices: tuple[Price, ...]
    slot: Slot = ORDINARY

    @property
    def weight(self) -> int:
        return weight_of(self.slot.shape)


@exact
def totals_of(rows: Sequence[Row]) -> Totals:
    principal = interest = charges_total = total = tax = ZERO
    charges: dict[str, Decimal] = {}
    for row in rows:
        principal += row.principal
        interest += row.interest
        charges_total += row.charges_total
        total += row.total
        tax += row.itf
        for code, amount in row.charges.items():
            charges[code] = charges.get(code, ZERO) + amount
    return Totals(principal, interest, charges, charges_total, total, tax, added_deferred(row.deferred for row in rows))


@exact
def periods_for(
    terms: LoanTerms, start: date, period_start: date, dates: Sequence[date], counts: Sequence[int] | None = None
) -> list[Period]:
    """The first period accrues from `start`, and began on the calendar at `period_start`. `counts` are their days."""
    tariff = terms.tariff
    by_month = tariff.frequency != "monthly" and any(charge.period == "monthly" for charge in tariff.charges)
    by_days = any(charge.period == "daily" for charge in tariff.charges)
    factors: dict[int, Decimal] = {}
    prices: dict[tuple[int, int], tuple[Price, ...]] = {}
    periods: list[Period] = []
    new = tuple.__new__  # Period() would take twice as long.
    for due_on in dates:
        days = counts[len(periods)] if counts else (due_on - start).days
        if days not in factors:
            factors[days] = tariff.factor(days)
        if by_days or by_month or not periods:
            months = (due_on.year - start.year) * 12 + due_on.month - start.month
            shape = (days if by_days else 0, months if by_month else 0)
            if shape not in prices:
                prices[shape] = prices_for(terms, start, due_on, days)
            priced = prices[shape]
        periods.append(new(Period, (due_on, days, period_start, factors[days], priced, ORDINARY)))
        start = period_start = due_on
    return periods


def running_from(start: date, rows: Iterable[Row]) -> list[Row]:
    """Rows that follow one another from `start`, each knowing its first day even if it counts other days."""
    dated = []
    for row in rows:
        dated.append(row._replace(runs_from=None if (row.due_on - start).days == row.days else start))
        start = row.due_on
    return dated


def in_slots(periods: Sequence[Period], slots: Iterable[Slot]) -> list[Period]:
    return [period._replace(slot=slot) for period, slot in zip(periods, slots, strict=False)]


def level_in(row: Row, tariff: Tariff) -> Decimal:
    """The part of a row that the tariff holds level."""
    if tariff.installment == CONSTANT_PRINCIPAL:
        return row.principal
    return add_up((row.principal, row.interest, row.charges_total if tariff.level_includes_charges else ZERO))


def has_averaged_charges(row: Row, tariff: Tariff) -> bool:
    return tariff.installment == AVERAGED and not row.is_given and row.shape in (None, Shape.DOUBLE)
