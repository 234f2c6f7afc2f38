"""Store each branch's totals at the end of a day."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import islice

from django.db.models import Count, F, Q, Sum
from django.utils import timezone

from core.models import Branch
from core.money import Currency
from core.storage.snapshot import snapshot
from formulas.dates import ONE_DAY
from formulas.money import ZERO
from loans.models import Loan
from reports.classification import AT_RISK_AFTER_DAYS
from reports.history import DISBURSED, as_they_stood
from reports.models import Summary
from savings.models import Movement, SavingsAccount

MONTHS_SHOWN = 12
LOANS_AT_ONCE = 400
FIGURES = ("loans", "current", "late", "at_risk", "accounts", "savings")
Summaries = dict[tuple[date, int, str], Summary]


def trend_days(last: date) -> list[date]:
    """A day, and the month ends before it. Oldest first."""
    days = [last]
    while len(days) < MONTHS_SHOWN:
        days.insert(0, days[0].replace(day=1) - ONE_DAY)
    return days


def _add_unmoved_loans(summaries: Summaries, day: date, unmoved_since: date) -> None:
    """A loan that has not moved since a day had the balance and the oldest unpaid instalment that it has now."""
    loans = Loan.objects.filter(status=Loan.Status.ACTIVE, last_moved_on__lte=unmoved_since)
    edge = day - timedelta(AT_RISK_AFTER_DAYS)
    for branch_id, currency, *figures in loans.values_list("branch", "currency").annotate(
        loans=Count("pk"),
        current=Sum("balance", filter=Q(next_due_on__gte=day), default=ZERO),
        late=Sum("balance", filter=Q(next_due_on__gte=edge, next_due_on__lt=day), default=ZERO),
        at_risk=Sum("balance", filter=Q(next_due_on__lt=edge), default=ZERO),
    ):
        summary = summaries[day, branch_id, currency]
        summary.loans, summary.current, summary.late, summary.at_risk = figures


def _moved_loans(since: date) -> Iterator[list[Loan]]:
    ids = iter(Loan.objects.filter(status__in=DISBURSED, last_moved_on__gt=since).values_list("pk", flat=True))
    while some := list(islice(ids, LOANS_AT_ONCE)):
        yield list(Loan.objects.filter(pk__in=some))


def _add_moved_loans(summaries: Summaries, days: Sequence[date]) -> None:
    for loans in _moved_loans(min(days)):
        for stood in as_they_stood(loans, days):
            summary = summaries[stood.day, stood.loan.branch_id, stood.loan.currency]
            summary.loans += 1
            if stood.ageing.days_late > AT_RISK_AFTER_DAYS:
                summary.at_risk += stood.balance
            elif stood.ageing.days_late:
                summary.late += stood.balance
            else:
                summary.current += stood.balance


def _add_savings(summaries: Summaries, day: date) -> None:
    was_open = Q(opened_on__lte=day) & (Q(closed_on=None) | Q(closed_on__gt=day))
    accounts = SavingsAccount.objects.values_list("branch", "currency")
    for branch_id, currency, count, balance in accounts.annotate(
        open=Count("pk", filter=was_open), held=Sum("balance")
    ):
        summary = summaries[day, branch_id, currency]
        summary.accounts, summary.savings = count, balance
    later = Movement.objects.filter(value_date__gt=day).values_list("account__branch", "account__currency")
    for branch_id, currency, amount, itf in later.annotate(Sum("amount"), Sum("itf")):
        summaries[day, branch_id, currency].savings -= amount - itf


def summarize(days: Sequence[date]) -> None:
    """By value date, so it is right whenever it runs. It replaces what those days had."""
    now = timezone.now()
    with snapshot():
        summaries = {
            (day, branch_id, currency): Summary(day=day, branch_id=branch_id, currency=currency, taken_at=now)
            for branch_id in Branch.objects.values_list("pk", flat=True)
            for day in days
            for currency in Currency.values
        }
        for day in days:
            _add_unmoved_loans(summaries, day, unmoved_since=min(days))
            _add_savings(summaries, day)
        _add_moved_loans(summaries, days)
    Summary.objects.bulk_create(
        summaries.values(),
        update_conflicts=True,
        unique_fields=["day", "branch", "currency"],
        update_fields=[*FIGURES, "taken_at"],
    )


def summarize_through(iso_day: str) -> None:
    """A day, and the month ends that were missed since summaries began."""
    day = date.fromisoformat(iso_day)
    first = Summary.objects.order_by("day").values_list("day", flat=True).first() or day
    month_ends = [end for end in trend_days(day)[:-1] if end >= first]
    ended = Summary.objects.filter(day__in=month_ends, taken_at__date__gt=F("day"))
    summarize([*sorted({*month_ends} - {*ended.values_list("day", flat=True)}), day])
