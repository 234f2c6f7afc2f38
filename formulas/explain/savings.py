"""Steps for the interest on savings."""

from collections.abc import Sequence
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Constant, Expression, Term, added, amount, lesser, number, percent, text
from formulas.explain.rates import tea_term
from formulas.explain.steps import Step, StepLine, step, table_step
from formulas.money import CENT, add_up, exact, round_to
from formulas.rates import MONTH_DAYS, YEAR_DAYS, daily_rate, monthly_rate
from formulas.savings import SEGMENT_PLACES, Month, Segment
from formulas.savings_plans import DepositYield
from formulas.terms import Rounding

# Extra decimals to try, for a segment's interest and for its rate.
_WIDTHS = ((0, 0), (2, 0), (2, 4), (6, 10))


@exact
def ted_term(tea: Decimal) -> Term:
    """With at least seven digits that count, however small the rate."""
    ted = daily_rate(tea) * 100
    return percent("TED", _("Effective daily rate"), ted, min(14, max(8, 6 - ted.adjusted())) if tea else 2)


def ted_step(tea: Decimal) -> Step:
    formula = (1 + tea_term(tea)) ** (Constant(1) / YEAR_DAYS) - 1
    return step(_("Daily rate"), ted_term(tea), formula)


@exact
def tem_term(tea: Decimal) -> Term:
    return percent("TEM", _("Effective monthly rate"), monthly_rate(tea) * 100, ted_term(tea).places)


def tem_step(tea: Decimal) -> Step:
    return step(_("Monthly rate"), tem_term(tea), (1 + tea_term(tea)) ** (Constant(1) / 12) - 1)


def rate_steps(months: Sequence[Month]) -> list[Step]:
    """One for each rate that was earned."""
    used = dict.fromkeys(
        (tea, segment.accrual == "simple")
        for month in months
        for segment in month.segments
        for _amount, tea in (*segment.lower_parts, segment.top_part)
    )
    return [tem_step(tea) if is_simple else ted_step(tea) for tea, is_simple in used]


def _with_compounded(balance: Term, segment: Segment) -> Expression:
    if segment.accrual != "compound":
        return balance
    return balance + amount("I_a", _("Interest of the month's earlier segments"), segment.compounded, SEGMENT_PLACES)


def _balance(segment: Segment) -> Expression:
    return _with_compounded(amount("S", _("Closing balance of each day of the segment"), segment.balance), segment)


def _factor(segment: Segment, tea: Decimal | None = None) -> Expression:
    days, tea = number("n", _("Days of the segment"), segment.days), segment.tea if tea is None else tea
    return tem_term(tea) * (days / MONTH_DAYS) if segment.accrual == "simple" else (1 + ted_term(tea)) ** days - 1


def _interest(segment: Segment, extra: int = 0) -> Term:
    return amount("I", _("Interest of the segment"), segment.interest, SEGMENT_PLACES + extra)


def _line(segment: Segment, extra: int, rate_extra: int) -> StepLine:
    formula = (_balance(segment) * _factor(segment)).widened(rate_extra)
    return StepLine(segment.starts_on, _interest(segment, extra=extra), formula)


def _credited(month: Month) -> Term:
    return amount("I_m", _("Interest of the month"), month.credited)


@exact
def _month_step(month: Month) -> Step:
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


def interest_steps(month: Month) -> list[Step]:
    """One table where its segments share a formula. Otherwise, segment by segment."""
    if len({each.accrual for each in month.segments}) == 1 and not any(each.lower_parts for each in month.segments):
        return [_month_step(month)]
    each_segment = (segment_steps(segment, place) for place, segment in enumerate(month.segments, 1))
    return [*(each for steps in each_segment for each in steps), *month_total_steps(month)]


def month_steps(month: Month) -> list[Step]:
    return [*rate_steps([month]), *interest_steps(month), *upkeep_steps(month)]


@exact
def segment_steps(segment: Segment, place: int) -> list[Step]:
    """The rate that a balance earns for its days, and its interest. `place` counts from 1."""
    dates = text(_("From %(start)s to %(end)s."), start=segment.starts_on, end=segment.ends_on)
    title = text(_("Segment %(number)s: interest"), number=place)
    if segment.lower_parts:
        parts = _tier_steps(segment, place)
        return [*parts, step(title, _interest(segment), added(*(each.result for each in parts)), dates)]
    factor = segment.factor(segment.tea) * 100
    rate = percent("ID", _("Rate for the days of the segment"), factor, ted_term(segment.tea).places)
    return [
        step(text(_("Segment %(number)s: rate for its days"), number=place), rate, _factor(segment), dates),
        step(title, _interest(segment), _balance(segment) * rate),
    ]


def _tier_steps(segment: Segment, place: int) -> list[Step]:
    parts, steps = (*segment.lower_parts, segment.top_part), []
    for tier, (part, tea) in enumerate(parts, 1):
        held = amount("S", _("The part of the balance that is in the tier"), part)
        is_top = tier == len(parts)
        interest = (part + segment.compounded if is_top else part) * segment.factor(tea)
        result = amount(f"J_{tier}", _("Interest of the tier"), interest, SEGMENT_PLACES)
        title = text(_("Segment %(number)s: interest of tier %(tier)s"), number=place, tier=tier)
        steps.append(step(title, result, (_with_compounded(held, segment) if is_top else held) * _factor(segment, tea)))
    return steps


def _fee(month: Month) -> Term:
    return amount("C", _("Upkeep fee"), month.fee)


@exact
def upkeep_steps(month: Month) -> list[Step]:
    """None for a month that has not ended, or whose tariff has no fee."""
    if (upkeep := month.upkeep) is None:
        return []
    listed = amount("C_t", _("The tariff's fee"), upkeep.amount)
    most = amount("S", _("Balance after the month's interest"), month.balance + month.fee)
    charged = step(_("Upkeep fee"), _fee(month), lesser(listed, most))
    if upkeep.waived_from is None:
        return [charged]
    held = amount("S_t", _("Sum of each day's closing balance"), add_up(s.balance * s.days for s in month.segments))
    average = step(
        _("Average balance"),
        amount("S_p", _("Average balance"), month.average_balance),
        held / number("n", _("Days of the month that the account was open"), month.days),
        text(_("From an average of %(least)s, there is no fee."), least=upkeep.waived_from),
        rounding=Rounding(CENT, "down"),
    )
    return [average] if month.average_balance >= upkeep.waived_from else [average, charged]


def month_total_steps(month: Month) -> list[Step]:
    """After `segment_steps`: their sum, and the cents that are credited."""
    parts = [
        amount(f"I_{place}", text(_("Interest of segment %(place)s"), place=place), segment.interest, SEGMENT_PLACES)
        for place, segment in enumerate(month.segments, 1)
    ]
    accrued = amount("I_d", _("Interest accrued in the month"), month.accrued, SEGMENT_PLACES)
    total = [step(_("Interest accrued in the month"), accrued, added(*parts))] if len(parts) > 1 else []
    return [*total, step(_("Interest credited, rounded to the cent"), _credited(month), accrued)]


def capitalisation_step(month: Month) -> Step:
    """For a month that has ended, in an account that keeps its interest."""
    before = amount("S", _("Balance on the month's last day"), month.segments[-1].balance)
    after = amount("S_1", _("Balance that earns from the 1st"), month.balance)
    credited = before + _credited(month)
    return step(_("Capitalisation"), after, credited - _fee(month) if month.fee else credited)


@exact
def deposit_yield_step(line: DepositYield, tea: Decimal) -> Step:
    days = number("n", _("Days until the plan ends"), line.days)
    formula = amount("D", _("Deposit"), line.amount) * ((1 + ted_term(tea)) ** days - 1)
    title = text(_("Deposit of %(on)s"), on=line.on)
    return step(title, amount("I", _("Interest of the deposit"), line.interest), formula)
