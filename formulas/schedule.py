"""A loan's schedule, as it is signed."""

from dataclasses import dataclass
from decimal import Decimal

from formulas.dates import due_dates
from formulas.errors import gettext_noop, refusal, refuse_any
from formulas.level import solve_rows
from formulas.limits import MAX_TOTAL
from formulas.money import add_up, exact
from formulas.rows import Row, Totals, periods_for, totals_of
from formulas.tcea import cost_of
from formulas.terms import LoanTerms, terms_problems


@dataclass(frozen=True, slots=True)
class Schedule:
    """`level` is the figure held constant, which is unrounded under `carried` precision."""

    rows: tuple[Row, ...]
    level: Decimal
    tcea: Decimal
    tcem: Decimal

    @property
    def installment(self) -> Decimal:
        return self.rows[0].total

    @property
    def totals(self) -> Totals:
        return totals_of(self.rows)

    @property
    def cost(self) -> Decimal:
        """All that is paid beyond the principal."""
        totals = self.totals
        return add_up((totals.interest, totals.charges_total))

    @property
    @exact
    def balloon(self) -> bool:
        """Whether the last instalment exceeds the others by more than half."""
        *others, last = self.rows
        return bool(others) and last.total * 2 > max(row.total for row in others) * 3


@exact
def build_schedule(terms: LoanTerms) -> Schedule:
    refuse_any(terms_problems(terms))
    periods = periods_for(terms, terms.disbursed_on, terms.disbursed_on, due_dates(terms))
    _, _, level, rows = solve_rows(terms, terms.amount, periods, terms.tariff.installment)
    if sum([row.total for row in rows]) > MAX_TOTAL:
        template = gettext_noop("At this rate and term the payments would add up to more than %(most)s.")
        raise refusal("amount", template, most=MAX_TOTAL)
    cost = cost_of(terms.amount, rows, terms.tariff)
    return Schedule(tuple(rows), level, cost.tcea, cost.tcem)
