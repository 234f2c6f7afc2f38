"""From what another system says that a client owes, to the terms and schedule that collect just that."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from formulas.dates import add_months, due_dates, month_changes
from formulas.errors import Invalid, Problem, gettext_noop, refusal
from formulas.given import misfit
from formulas.money import ZERO, add_up, cents, exact
from formulas.schedule import Schedule, build_schedule, signed_periods
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL, Charge, DayCount, GivenRow, LoanTerms, Origin

# Lenders round in their own ways. Beyond these, the figures and the rate disagree.
_ROW_LEEWAY = Decimal("0.50")
_LAST_INSTALLMENT_LEEWAY = Decimal("0.05")
# An instalment of interest alone may be rounded down, or be that of a short month.
_LEAST_SHARE_OF_INTEREST = Decimal("0.9")
_DAYS_OF_A_MONTH = range(26, 36)


@dataclass(frozen=True, kw_only=True)
class GivenDebt:
    """Either the unpaid `rows`, or the `installment` that the client pays, with its `count` and `next_due_on`.

    `runs_from`, `first_number` and `days` are worked out if they are left empty.
    """

    balance: Decimal
    origin: Origin
    rows: tuple[GivenRow, ...] = ()
    installment: Decimal | None = None
    count: int = 0
    next_due_on: date | None = None
    runs_from: date | None = None
    first_number: int | None = None
    days: DayCount | None = None
    double_in: tuple[int, ...] = ()
    interest_only: int = 0  # Of the unpaid instalments.

    @property
    def first_due_on(self) -> date:
        day = self.rows[0].due_on if self.rows else self.next_due_on
        assert day is not None
        return day


class Fitted(NamedTuple):
    """`misfit` is how far the given figures are from the rate, if that is more than rounding explains."""

    terms: LoanTerms
    schedule: Schedule
    misfit: Decimal | None


def frequency_of(dates: Sequence[date]) -> int | Literal["monthly"] | None:
    """What the gaps between the dates show, if there are any. The middle one stands for them all."""
    gaps = sorted((later - earlier).days for earlier, later in pairwise(dates))
    if not gaps:
        return None
    gap = gaps[(len(gaps) - 1) // 2]
    return "monthly" if gap in _DAYS_OF_A_MONTH and set(gaps) != {28} and gaps[:3] != [30] * 3 else gap


def _first_number(debt: GivenDebt, frequency: int | str) -> int:
    if debt.first_number or not (lent_on := debt.origin.disbursed_on):
        return debt.first_number or 1
    due_on = debt.first_due_on
    if isinstance(frequency, int):
        return max(1, round((due_on - lent_on).days / frequency))
    return max(1, round(month_changes(lent_on, due_on) + (due_on.day - lent_on.day) / 30))


def start_of(debt: GivenDebt, frequency: int | str) -> date:
    """The day from which the first unpaid row runs."""
    due_on, lent_on = debt.first_due_on, debt.origin.disbursed_on
    usual = due_on - timedelta(days=frequency) if isinstance(frequency, int) else add_months(due_on, -1)
    if lent_on and lent_on < due_on and (_first_number(debt, frequency) == 1 or usual < lent_on):
        usual = lent_on
    return debt.runs_from or usual


def _with_average_given(terms: LoanTerms, installment: Decimal) -> LoanTerms:
    """The average was partly of rows that are gone, so it is what the instalment has beyond its level figure."""
    bare = replace(terms.tariff, installment="level", rounding=None, charges=())
    level = build_schedule(replace(terms, tariff=bare, level=None)).level
    if not terms.tariff.charges or level >= installment:
        return replace(terms, tariff=bare)
    average = Charge(terms.tariff.charges[0].code, "fixed", amount=installment - level)
    return replace(terms, tariff=replace(bare, charges=(average,)), level=level)


def _with_level(terms: LoanTerms, debt: GivenDebt) -> LoanTerms:
    """The client's instalment includes the charges, even where the level figure does not."""
    assert debt.installment is not None
    if debt.interest_only > 0:
        raise refusal(
            "level", gettext_noop("Some of its instalments still pay interest alone, so give its unpaid rows.")
        )
    terms = replace(terms, installments=debt.count, first_due_on=debt.first_due_on, level=debt.installment)
    terms = replace(terms, double_in=debt.double_in)
    if due_dates(replace(terms, installments=1)) != [debt.first_due_on]:
        # The earlier system put this date on a day that the tariff skips, so it skips none.
        terms = replace(terms, tariff=replace(terms.tariff, skip=()))
    interest = cents(debt.balance * terms.tariff.factor(terms.tariff.period_days))
    if debt.installment < interest * _LEAST_SHARE_OF_INTEREST:
        raise refusal("level", gettext_noop("It does not even cover one period's interest, %(costs)s."), costs=interest)
    if terms.tariff.installment == AVERAGED:
        return _with_average_given(terms, debt.installment)
    if terms.tariff.level_includes_charges:
        return terms
    (first,) = signed_periods(terms, [debt.first_due_on])
    charges = add_up(cents(max(price.floor, price.on_balance * debt.balance)) for price in first.prices)
    if terms.tariff.installment == CONSTANT_PRINCIPAL:
        charges += cents(debt.balance * first.factor)
    if debt.installment <= charges:
        raise refusal("level", gettext_noop("It does not even cover the insurance and fees, %(costs)s."), costs=charges)
    return replace(terms, level=debt.installment - charges)


def _with_rows(terms: LoanTerms, debt: GivenDebt) -> LoanTerms:
    """A charge that the rows do not bear must not turn up after a prepayment."""
    borne = {code for row in debt.rows for code, amount in row.charges.items() if amount}
    charges = tuple(charge for charge in terms.tariff.charges if charge.code in borne)
    rows = tuple(replace(row, charges={c: a for c, a in row.charges.items() if c in borne}) for row in debt.rows)
    return replace(terms, rows=rows, installments=len(rows), tariff=replace(terms.tariff, charges=charges))


def _day_counts(terms: LoanTerms, stated: DayCount | None) -> Iterator[DayCount]:
    """The likelier first. A rate by the month usually goes with months of 30 days."""
    if terms.tariff.frequency != "monthly":
        yield "actual"
    elif stated:
        yield stated
    else:
        yield from ("thirty", "actual") if terms.tariff.tem is not None else ("actual", "thirty")


def _as_given(problem: Problem) -> Problem:
    """The terms' amount is the balance here, and the rows are given as one thing."""
    if problem.field.startswith("rows"):
        return problem.at("rows")
    return problem.at("balance") if problem.field == "amount" else problem


def _as_one_row(fitted: Fitted, debt: GivenDebt) -> GivenDebt:
    """A last instalment cannot make up a difference by changing, so it is taken as given."""
    assert debt.installment is not None
    (row,) = fitted.schedule.rows
    left = debt.installment - debt.balance
    if left < 0:
        raise refusal("level", gettext_noop("The only instalment cannot be less than the balance."))
    charges = row.charges if row.charges_total <= left else {}
    return replace(debt, rows=(GivenRow(row.due_on, debt.balance, left - add_up(charges.values()), charges),))


@exact
def fit(like: LoanTerms, debt: GivenDebt) -> Fitted:
    """`like` gives the currency, the tariff with this loan's rate, and the calendar."""
    fitted = _fit(like, debt)
    lent_on, is_whole = debt.origin.disbursed_on, debt.origin.amount in (None, debt.balance)
    if fitted.misfit and is_whole and lent_on and lent_on < debt.first_due_on and not debt.runs_from:
        # Nothing has been repaid, so it may have a grace period or a single payment.
        whole = replace(debt, runs_from=lent_on, first_number=debt.first_number or 1)
        with suppress(Invalid):
            if abs((other := _fit(like, whole)).misfit or ZERO) < abs(fitted.misfit):
                fitted, debt = other, whole
    return _fit(like, _as_one_row(fitted, debt)) if debt.count == 1 and not debt.rows else fitted


def _fit(like: LoanTerms, debt: GivenDebt) -> Fitted:
    frequency, origin = like.tariff.frequency, debt.origin
    first_number = _first_number(debt, frequency)
    runs_from = start_of(debt, frequency)
    if runs_from >= debt.first_due_on:
        template = gettext_noop("It must fall before the next due date, %(on)s.")
        raise refusal("runs_from", template, on=debt.first_due_on)
    base = LoanTerms(
        debt.balance,
        like.currency,
        runs_from,
        1,
        like.tariff.for_a_debt_under_way(),
        None,
        like.extra_holidays,
        like.itf_rate,
    )
    tried = []
    for days in _day_counts(base, debt.days):
        terms = replace(base, tariff=replace(base.tariff, days=days), first_number=first_number, origin=origin)
        try:
            terms = _with_rows(terms, debt) if debt.rows else _with_level(terms, debt)
            schedule = build_schedule(terms)
        except Invalid as invalid:
            raise Invalid(map(_as_given, invalid.problems)) from None
        tried.append(Fitted(terms, schedule, misfit(terms, schedule.rows)))
    best = min(tried, key=lambda each: abs(each.misfit or ZERO))
    leeway = _ROW_LEEWAY if best.terms.level is None else max(_ROW_LEEWAY, best.terms.level * _LAST_INSTALLMENT_LEEWAY)
    return best if abs(best.misfit or ZERO) > leeway else best._replace(misfit=None)
