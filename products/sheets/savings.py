"""The tables that a savings sheet may have: by segment, by month, or deposit by deposit."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from formulas.money import ZERO, add_up
from formulas.savings import SEGMENT_PLACES, Accrual, SavingsEvent, accrue
from formulas.savings_plans import deposit_yields
from formulas.savings_rates import Rate
from products.sheets.columns import ScheduleFigure
from products.sheets.comparison import Comparison, closest, compare_table
from products.sheets.reading import PastedSheet


def _period_figures(periods: Sequence[tuple[date, date]], movements: Sequence[SavingsEvent]) -> list[ScheduleFigure]:
    within = [[each for each in movements if start <= each.on <= end] for start, end in periods]
    days = [Decimal((end - start).days + 1) for start, end in periods]
    numbers = [Decimal(number) for number in range(1, len(periods) + 1)]
    return [
        ScheduleFigure("number", _("No."), numbers, is_amount=False, adds_up=False),
        ScheduleFigure("starts_on", _("From"), [start for start, _end in periods], is_amount=False, adds_up=False),
        ScheduleFigure("due_on", _("To"), [end for _start, end in periods], is_amount=False, adds_up=False),
        ScheduleFigure("days", _("Days"), days, is_amount=False),
        ScheduleFigure("deposits", _("Deposits"), [add_up(max(each.amount, ZERO) for each in own) for own in within]),
        ScheduleFigure(
            "withdrawals", _("Withdrawals"), [add_up(max(-each.amount, ZERO) for each in own) for own in within]
        ),
        ScheduleFigure("itf", "ITF", [add_up(each.itf for each in own) for own in within]),
    ]


def _by_segment(accrual: Accrual, movements: Sequence[SavingsEvent]) -> list[ScheduleFigure]:
    segments = [segment for month in accrual.all_months for segment in month.segments]
    so_far = [each for month in accrual.all_months for each in accumulate(part.interest for part in month.segments)]
    return [
        *_period_figures([(each.starts_on, each.ends_on) for each in segments], movements),
        ScheduleFigure("balance", _("Balance"), [each.balance for each in segments], adds_up=False),
        ScheduleFigure("interest", _("Interest"), [each.interest for each in segments], places=SEGMENT_PLACES),
        ScheduleFigure("accrued", _("Interest accrued in the month"), so_far, adds_up=False, places=SEGMENT_PLACES),
    ]


def _by_month(accrual: Accrual, movements: Sequence[SavingsEvent]) -> list[ScheduleFigure]:
    months = accrual.all_months
    credited = [month.credited for month in months]
    return [
        *_period_figures([(month.segments[0].starts_on, month.ends_on) for month in months], movements),
        ScheduleFigure("interest", _("Interest"), credited, [month.accrued for month in months]),
        ScheduleFigure("balance", _("Balance"), [month.balance for month in months], adds_up=False),
        ScheduleFigure("opening", _("Opening balance"), [month.segments[0].balance for month in months], adds_up=False),
        ScheduleFigure("accrued", _("Interest so far"), list(accumulate(credited)), adds_up=False),
        ScheduleFigure("fee", _("Upkeep fee"), [month.fee for month in months]),
    ]


def _by_deposit(rate: Rate, movements: Sequence[SavingsEvent], through: date) -> list[ScheduleFigure]:
    lines = deposit_yields(movements, [rate], through).lines
    return [
        *_period_figures([(line.on, through) for line in lines], ())[:4],
        ScheduleFigure("deposits", _("Deposits"), [line.amount for line in lines]),
        ScheduleFigure("interest", _("Interest"), [line.credited for line in lines], [line.interest for line in lines]),
    ]


def compare_savings(
    rate: Rate,
    movements: Sequence[SavingsEvent],
    through: date,
    sheet: PastedSheet,
    chosen: Mapping[int, str],
    *,
    paid_out: bool,
) -> Comparison:
    accrual = accrue([rate], movements, through, paid_out=paid_out)
    tables = {
        _("The table was read as one row for each month."): _by_month(accrual, movements),
        _("The table was read as one row for each balance."): _by_segment(accrual, movements),
    }
    if not (rate.tiers or rate.upkeep) and all(each.amount > 0 for each in movements):
        tables[_("The table was read as one row for each deposit.")] = _by_deposit(rate, movements, through)

    def comparisons() -> Iterator[Comparison]:
        for subject, figures in tables.items():
            with suppress(ValidationError):
                yield replace(compare_table({each.key: each for each in figures}, sheet, chosen), subject=subject)

    if not (found := list(comparisons())):
        raise ValidationError({"sheet": _("Its rows are numbered past the last day given.")})
    return closest(found)
