"""The rows of a schedule, and the French method that fills them from a level figure."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from typing import NamedTuple

from formulas.charges import Price, prices_for
from formulas.money import CENT, HALF_NOISE, ITF_STEP, ZERO, add_up, cents, denoised, exact, itf
from formulas.terms import LoanTerms

_HALF_CENT = Decimal("0.0049999999995")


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
    for due_on in dates:
        days = counts[len(periods)] if counts else (due_on - start).days
        if days not in factors:
            factors[days] = tariff.factor(days)
        shape = (
            days if by_days else 0,
            (due_on.year - start.year) * 12 + due_on.month - start.month if by_month else 0,
        )
        if shape not in prices:
            prices[shape] = prices_for(terms, start, due_on, days)
        periods.append(tuple.__new__(Period, (due_on, days, period_start, factors[days], prices[shape])))
        start = period_start = due_on
    return periods


def running_from(start: date, rows: Iterable[Row]) -> list[Row]:
    """Rows that follow one another from `start`, each knowing its first day even if it counts other days."""
    dated = []
    for row in rows:
        dated.append(row._replace(runs_from=None if (row.due_on - start).days == row.days else start))
        start = row.due_on
    return dated


@exact
def fill_rows(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], level: Decimal) -> list[Row]:
    """Hold the level figure until the balance is repaid. The last period takes whatever is left."""
    fill = _carried_rows if terms.tariff.precision == "carried" else _rows_in_cents
    return fill(cents(balance), periods, level, terms.tariff.installment != "level", terms.tax_rate())


def _rows_in_cents(
    balance: Decimal, periods: Sequence[Period], level: Decimal, with_charges: bool, tax_rate: Decimal
) -> list[Row]:
    # This loop is most of the engine's time, so it rounds inline and skips Row's own constructor.
    rows: list[Row] = []
    waiting, last, new = ZERO, periods[-1].due_on, tuple.__new__
    for due_on, days, period_start, factor, prices in periods:
        interest = (balance * factor + HALF_NOISE).quantize(CENT) + waiting
        charges, charges_total = {}, ZERO
        for code, on_balance, floor in prices:
            amount = balance * on_balance
            charges[code] = amount = ((amount if amount > floor else floor) + HALF_NOISE).quantize(CENT)
            charges_total += amount
        principal = (level - charges_total if with_charges else level) - interest
        waiting = ZERO
        if principal >= balance or due_on is last:
            principal = balance
        elif principal < ZERO:
            waiting = min(interest, -principal)
            interest, principal = interest - waiting, ZERO
        balance -= principal
        total = principal + interest + charges_total
        tax = total * tax_rate // 5 * ITF_STEP
        figures = (
            due_on, days, principal, interest, charges, charges_total, total, tax, balance, period_start, waiting,
            None, None, None, None, False,
        )  # fmt: skip
        rows.append(new(Row, figures))
        if not balance:
            break
    return rows


def _carried_rows(
    balance: Decimal, periods: Sequence[Period], level: Decimal, with_charges: bool, tax_rate: Decimal
) -> list[Row]:
    rows: list[Row] = []
    waiting, booked, last = ZERO, balance, periods[-1].due_on
    for due_on, days, period_start, factor, prices in periods:
        interest = balance * factor + waiting
        charges, charges_total, charged = {}, ZERO, ZERO
        for code, on_balance, floor in prices:
            amount = max(floor, balance * on_balance)
            charged += amount
            charges[code] = (amount + HALF_NOISE).quantize(CENT)
            charges_total += charges[code]
        principal = (level - charged if with_charges else level) - interest
        waiting = ZERO
        if balance - principal < _HALF_CENT or due_on is last:
            principal = balance
        elif principal < ZERO:
            waiting = min(interest, -principal)
            interest, principal = interest - waiting, ZERO
        unrounded = Unrounded(denoised(balance), denoised(principal), denoised(interest))
        balance -= principal
        closing = (balance + HALF_NOISE).quantize(CENT)
        repaid, booked = booked - closing, closing
        total = max((principal + interest + charged + HALF_NOISE).quantize(CENT), repaid + charges_total)
        rest = total - repaid - charges_total
        waits = denoised(waiting) if waiting else ZERO
        tax = itf(total, tax_rate)
        rows.append(
            Row(due_on, days, repaid, rest, charges, charges_total, total, tax, closing, period_start, waits, unrounded)
        )
        if not balance:
            break
    return rows
