"""Loans as they stood at the end of past days, by value date."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from django.db.models import Q, QuerySet

from ledger.findings import UNREADABLE
from loans.booking.draft import LoanDraft, load_histories
from loans.booking.replay import Ageing, Standing, ageing
from loans.models import Loan

AT_RISK_AFTER_DAYS = 30
LOANS_AT_ONCE = 400
DISBURSED = (Loan.Status.ACTIVE, Loan.Status.PAID, Loan.Status.WRITTEN_OFF)


class PastLoan(NamedTuple):
    """An `unreadable` loan could not be worked out, and has its last stored figures."""

    loan: Loan
    day: date
    balance: Decimal
    ageing: Ageing
    unreadable: bool = False


def live_on(day: date) -> QuerySet[Loan]:
    not_yet_closed = Q(closed_on=None) | Q(closed_on__gt=day)
    return Loan.objects.filter(not_yet_closed, status__in=DISBURSED, disbursed_on__lte=day).exclude(moved_in_on__gt=day)


def _stored(loan: Loan, day: date, *, unreadable: bool = False) -> PastLoan:
    return PastLoan(loan, day, loan.balance, Ageing(*(getattr(loan, name) for name in Ageing._fields)), unreadable)


def _live_days(loan: Loan, days: Sequence[date]) -> list[date]:
    return [day for day in days if loan.opens_on <= day < (loan.closed_on or date.max)]


def _moved_after(loan: Loan, day: date) -> bool:
    return (loan.last_moved_on or day) > day


def _worked_out(draft: LoanDraft, days: Sequence[date]) -> Iterator[PastLoan]:
    loan = draft.loan
    past = [turn.after for turn in draft.turns()] if any(_moved_after(loan, day) for day in days) else [draft.standing]
    for day in days:
        standing = [each for each in past if each.last_moved_on <= day][-1]
        yield PastLoan(loan, day, standing.balance, ageing(standing.state, day))


def past_loans(loans: Sequence[Loan], days: Sequence[date]) -> list[PastLoan]:
    """Each loan on each of the days on which it was live, with one replay at most. Call it on one snapshot."""
    found, drafts = [], []
    for loan in loans:
        if list(days) == [loan.as_of] and not _moved_after(loan, days[0]):
            found += [_stored(loan, day) for day in _live_days(loan, days)]
            continue
        try:
            drafts.append(LoanDraft(loan))
        except UNREADABLE:
            found += [_stored(loan, day, unreadable=True) for day in _live_days(loan, days)]
    load_histories(draft for draft in drafts if _moved_after(draft.loan, min(days)))
    for draft in drafts:
        live_days = _live_days(draft.loan, days)
        try:
            found += list(_worked_out(draft, live_days))
        except UNREADABLE:
            found += [_stored(draft.loan, day, unreadable=True) for day in live_days]
    return found


def late_members(day: date, more_than_days: int, member_id: int | None = None) -> set[int]:
    """Those with a loan that late at the end of a day, or with one that is written off and still owed."""
    loans = Loan.objects.filter(member=member_id) if member_id else Loan.objects.all()
    unmoved = Q(status=Loan.Status.ACTIVE, last_moved_on__lte=day, next_due_on__lt=day - timedelta(more_than_days))
    late = set(loans.filter(unmoved).values_list("member", flat=True))
    lost = loans.filter(status=Loan.Status.WRITTEN_OFF, closed_on__lte=day)
    late |= {loan.member_id for loan in lost.iterator() if Standing.stored_in(loan).left_to_recover}
    moved = iter(loans.filter(status__in=DISBURSED, last_moved_on__gt=day).values_list("pk", flat=True))
    while some := list(islice(moved, LOANS_AT_ONCE)):
        past = past_loans(list(Loan.objects.filter(pk__in=some)), [day])
        late |= {each.loan.member_id for each in past if each.ageing.days_late > more_than_days}
    return late
