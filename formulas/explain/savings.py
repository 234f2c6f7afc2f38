"""Steps for the interest on savings."""

from collections.abc import Sequence
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, Term, added, amount, number, percent, text
from formulas.explain.rates import tea_term
from formulas.explain.steps import Step, StepLine, step, table_step
from formulas.money import ZERO, exact, round_to
from formulas.rates import YEAR_DAYS, daily_rate, interest_factor
from formulas.savings import SEGMENT_PLACES, Month, Segment, trea
from formulas.savings_plans import DepositYield

TREA_DEPOSIT = Decimal("1000.00")
# Extra decimals to try, for a segment's interest and for its rate.
_WIDTHS = ((0, 0), (2, 0), (2, 4), (6, 10))


@exact
def ted_term(tea: Decimal) -> Term:
    """With at least seven digits that count, however small the rate."""
    ted = daily_rate(tea) * 100
    return percent("TED", _("Effective daily rate"), ted, min(14, max(8, 6 - ted.adjusted())) if tea else 2)


def ted_step(tea: Decimal) -> Step:
    formula = (1 + tea_term(tea)) ** (number("d", _("One day"), 1) / YEAR_DAYS) - 1
    return step(_("Daily rate"), ted_term(tea), formula)


def ted_steps(months: Sequence[Month]) -> list[Step]:
    """One for each rate that was in force."""
    return [ted_step(tea) for tea in dict.fromkeys(segment.tea for month in months for segment in month.segments)]


def _balance(segment: Segment) -> Term:
    return amount("S", _("Closing balance of each day of the segment"), segment.balance)


def _factor(segment: Segment) -> Expression:
    return (1 + ted_term(segment.tea)) ** number("n", _("Days of the segment"), segment.days) - 1


def _interest(segment: Segment, symbol: str = "I", extra: int = 0) -> Term:
    return amount(symbol, _("Interest of the segment"), segment.interest, SEGMENT_PLACES + extra)


def _line(segment: Segment, extra: int, rate_extra: int) -> StepLine:
    formula = (_balance(segment) * _factor(segment)).widened(rate_extra)
    return StepLine(segment.starts_on, _interest(segment, extra=extra), formula)


def _credited(month: Month) -> Term:
    return amount("I_m", _("Interest of the month"), month.credited)


@exact
def month_step(month: Month) -> Step:
    """A month in one step: each segment's interest, added up and rounded once."""
    first, last = month.segments[0], month.segments[-1]
    title = text(_("Interest from %(start)s to %(end)s"), start=first.starts_on, end=last.ends_on)
    held = [segment for segment in month.segments if segment.balance] or [first]
    if len(held) == 1:
        return step(title, _credited(month), _balance(held[0]) * _factor(held[0]))
    printed = [*(segment.printed_interest for segment in held), month.printed_accrued]
    # With as many decimals as it takes for the lines and their sum to agree with the statement.
    for width in _WIDTHS:
        table = table_step(title, _credited(month), [_line(segment, *width) for segment in held])
        figures = [*(line.result.value for line in table.lines), table.unrounded]
        if [round_to(figure, SEGMENT_PLACES) for figure in figures] == printed:
            break
    return table


def month_steps(month: Month) -> list[Step]:
    return [*ted_steps([month]), month_step(month)]


@exact
def segment_steps(segment: Segment, place: int) -> list[Step]:
    """The rate that a balance earns for its days, and its interest. `place` counts from 1."""
    factor = interest_factor(segment.tea, segment.days) * 100
    rate = percent("i", _("Rate for the days of the segment"), factor, ted_term(segment.tea).places)
    dates = text(_("From %(start)s to %(end)s."), start=segment.starts_on, end=segment.ends_on)
    return [
        step(text(_("Segment %(number)s: rate for its days"), number=place), rate, _factor(segment), dates),
        step(text(_("Segment %(number)s: interest"), number=place), _interest(segment), _balance(segment) * rate),
    ]


def month_total_steps(month: Month) -> list[Step]:
    """After `segment_steps`: their sum, and the cents that are credited."""
    parts = [_interest(segment, f"I_{place}") for place, segment in enumerate(month.segments, 1)]
    accrued = amount("I_d", _("Interest accrued in the month"), month.accrued, SEGMENT_PLACES)
    total = [step(_("Interest accrued in the month"), accrued, added(*parts))] if len(parts) > 1 else []
    return [*total, step(_("Interest credited, rounded to the cent"), _credited(month), accrued)]


def capitalisation_step(month: Month) -> Step:
    """For a month that has ended, in an account that keeps its interest."""
    before = amount("S", _("Balance on the month's last day"), month.segments[-1].balance)
    after = amount("S_1", _("Balance that earns from the 1st"), month.balance)
    return step(_("Capitalisation"), after, before + _credited(month))


@exact
def deposit_yield_step(line: DepositYield, tea: Decimal) -> Step:
    days = number("n", _("Days until the plan ends"), line.days)
    formula = amount("D", _("Deposit"), line.amount) * ((1 + ted_term(tea)) ** days - 1)
    title = text(_("Deposit of %(on)s"), on=line.on)
    return step(title, amount("I", _("Interest of the deposit"), line.interest), formula)


@exact
def trea_steps(tea: Decimal) -> list[Step]:
    """The yield of a standard deposit that is left for a year."""
    initial = amount("MI", _("Amount deposited"), TREA_DEPOSIT)
    days = number("n", _("Days in the year"), YEAR_DAYS)
    grown = TREA_DEPOSIT * (1 + trea(tea) / 100)
    final = amount("MF", _("Amount after a year"), grown)
    fees = amount("C", _("Fees and expenses"), ZERO)
    return [
        step(_("Amount after a year"), final, initial * (1 + ted_term(tea)) ** days - fees),
        step("TREA", percent("TREA", _("Effective annual yield"), trea(tea)), final / initial - 1),
    ]
