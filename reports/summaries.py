"""Store each branch's totals at the end of a day."""

from collections.abc import Sequence
from datetime import date, datetime

from core.models import Branch
from core.money import Currency
from core.storage.snapshot import snapshot
from formulas.dates import ONE_DAY
from ledger.contracts import balance_kinds
from reports.models import Summary

MONTHS_SHOWN = 12
FIGURES = ("loans", "current", "late", "at_risk", "accounts", "savings", "deposits")


def trend_days(last: date) -> list[date]:
    """A day, and the month ends before it. Oldest first."""
    days = [last]
    while len(days) < MONTHS_SHOWN:
        days.insert(0, days[0].replace(day=1) - ONE_DAY)
    return days


def summarize(days: Sequence[date], now: datetime) -> None:
    """By value date, so it is right whenever it runs. It replaces what those days had."""
    with snapshot():
        summaries = {
            (day, branch_id, currency): Summary(day=day, branch_id=branch_id, currency=currency, taken_at=now)
            for branch_id in Branch.objects.values_list("pk", flat=True)
            for day in days
            for currency in Currency.values
        }
        for kind in balance_kinds().values():
            for key, figures in kind.branch_totals(days):
                for name in figures.keys() & FIGURES:
                    setattr(summaries[key], name, getattr(summaries[key], name) + figures[name])
    Summary.objects.bulk_create(
        summaries.values(),
        update_conflicts=True,
        unique_fields=["day", "branch", "currency"],
        update_fields=[*FIGURES, "taken_at"],
    )
