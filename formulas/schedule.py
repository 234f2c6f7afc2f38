"""A loan's schedule, as it is signed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from formulas.checks import terms_problems
from formulas.dates import day_counts, due_dates, planned_dates
from formulas.errors import gettext_noop, refusal, refuse_any
from formulas.filling import fill_rows
from formulas.given import given_problems, given_rows, with_late_charges_owed
from formulas.level import solve_rows
from formulas.limits import MAX_TOTAL
from formulas.money import ZERO, add_up, cents, exact, split_in_proportion
from formulas.rows import ORDINARY, Period, Row, Shape, Slot, Totals, in_slots, periods_for, running_from, totals_of
from formulas.tcea import cost_of, upfront_in_tcea
from formulas.terms import LoanTerms


@dataclass(frozen=True, slots=True)
class Agreement:
    """The terms that govern a schedule's rows from `first_row` on, and what those rows cost when they were agreed."""

    first_row: int
    terms: LoanTerms
    tcea: Decimal | None = None
    tcem: Decimal | None = None


def agreement_for(index: int, terms: LoanTerms, agreements: Sequence[Agreement]) -> Agreement:
    """`terms` govern every row of a loan that has never had others."""
    return next((each for each in reversed(agreements) if each.first_row <= index), None) or Agreement(0, terms)


@dataclass(frozen=True, slots=True)
class Schedule:
    """`level` is the figure held constant, which is unrounded under `carried` precision.

    `agreements` is empty until the loan's first terms are replaced.
    """

    rows: tuple[Row, ...]
    level: Decimal
    tcea: Decimal
    tcem: Decimal
    agreements: tuple[Agreement, ...] = ()
    upfront: Mapping[str, Decimal] = field(default_factory=dict)  # Charged at the disbursement, by code.

    @property
    def installment(self) -> Decimal:
        return self.rows[0].total

    @property
    def totals(self) -> Totals:
        return totals_of(self.rows)

    @property
    def cost(self) -> Decimal:
        """All that is paid beyond what the client received."""
        totals = self.totals
        return add_up((totals.interest, totals.charges_total, totals.deferred_total, *self.upfront.values()))

    @property
    @exact
    def balloon(self) -> bool:
        """Whether the last instalment exceeds the others by more than half. A prepayment or a payoff is none."""
        if not (others := [row.total for row in self.rows[:-1] if row.cut is None]):
            return False
        last = self.rows[-1]
        return last.shape != Shape.PLANNED and last.cut is None and last.total * 2 > max(others) * 3


def planned_slots(balance: Decimal, principals: Sequence[Decimal]) -> list[Slot]:
    """A free schedule that repays this balance, in the proportions of these principals."""
    shares = principals if add_up(principals) == balance else split_in_proportion(balance, principals)
    return [Slot(Shape.PLANNED, cents(share)) for share in shares]


def _signed_slots(terms: LoanTerms) -> list[Slot]:
    """A double instalment goes by its month before any holiday moves it."""
    if terms.plan:
        return planned_slots(terms.principal, [row.principal for row in terms.plan])
    later = planned_dates(terms)[terms.interest_only :]
    doubled = [Slot(Shape.DOUBLE) if day.month in terms.double_in else ORDINARY for day in later]
    return [Slot(Shape.INTEREST_ONLY)] * terms.interest_only + doubled


def signed_periods(terms: LoanTerms, dates: Sequence[date]) -> list[Period]:
    periods = periods_for(terms, terms.disbursed_on, terms.disbursed_on, dates, day_counts(terms, dates))
    return in_slots(periods, _signed_slots(terms)) if terms.is_shaped else periods


def _level_and_rows(terms: LoanTerms, dates: Sequence[date]) -> tuple[Decimal, list[Row]]:
    if terms.rows:
        return ZERO, given_rows(terms)
    periods = signed_periods(terms, dates or due_dates(terms))
    if terms.level is None:
        _, _, level, rows = solve_rows(terms, terms.principal, periods, terms.tariff.installment)
    else:
        level = cents(terms.level)
        rows = fill_rows(terms, terms.amount, periods, level)
    return level, rows if terms.tariff.days == "actual" else running_from(terms.disbursed_on, rows)


@exact
def build_schedule(terms: LoanTerms, dates: Sequence[date] = ()) -> Schedule:
    """With `dates`, those that were signed are kept, whatever the calendar of holidays says now."""
    refuse_any(terms_problems(terms))
    if terms.rows:
        refuse_any(given_problems(terms))
    level, rows = _level_and_rows(terms, dates)
    if sum([row.total for row in rows]) > MAX_TOTAL:
        template = gettext_noop("At this rate and term the payments would add up to more than %(most)s.")
        raise refusal("amount", template, most=MAX_TOTAL)
    upfront = terms.upfront
    cost = cost_of(terms.principal - upfront_in_tcea(terms.tariff, upfront), rows, terms.tariff)
    if terms.origin:
        rows = with_late_charges_owed(terms, rows)
    return Schedule(tuple(rows), level, cost.tcea, cost.tcem, (), upfront)
