"""Loans as they stood at the end of past days, by value date."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from loans.book import Book, load_histories
from loans.models import Loan
from loans.standing import Ageing, ageing
from loans.verification import UNREADABLE

DISBURSED = (Loan.Status.ACTIVE, Loan.Status.PAID, Loan.Status.WRITTEN_OFF)


class Stood(NamedTuple):
    """An `unreadable` loan could not be worked out, and has its last stored figures."""

    loan: Loan
    day: date
    balance: Decimal
    ageing: Ageing
    unreadable: bool = False


def live_on(day: date) -> QuerySet[Loan]:
    return Loan.objects.filter(Q(closed_on=None) | Q(closed_on__gt=day), status__in=DISBURSED, disbursed_on__lte=day)


def _stored(loan: Loan, day: date, *, unreadable: bool = False) -> Stood:
    return Stood(loan, day, loan.balance, Ageing(*(getattr(loan, name) for name in Ageing._fields)), unreadable)


def _live_days(loan: Loan, days: Sequence[date]) -> list[date]:
    return [day for day in days if loan.disbursed_on <= day < (loan.closed_on or date.max)]


def _moved_after(loan: Loan, day: date) -> bool:
    return (loan.last_moved_on or day) > day


def _worked_out(book: Book, days: Sequence[date]) -> Iterator[Stood]:
    loan = book.loan
    past = [turn.after for turn in book.turns()] if any(_moved_after(loan, day) for day in days) else [book.standing]
    for day in days:
        standing = [each for each in past if each.last_moved_on <= day][-1]
        yield Stood(loan, day, standing.balance, ageing(standing.state, day))


def as_they_stood(loans: Sequence[Loan], days: Sequence[date]) -> list[Stood]:
    """Each loan on each of the days on which it was live, with one replay at most. Call it on one snapshot."""
    found, books = [], []
    for loan in loans:
        if list(days) == [loan.as_of] and not _moved_after(loan, days[0]):
            found += [_stored(loan, day) for day in _live_days(loan, days)]
            continue
        try:
            books.append(Book(loan))
        except UNREADABLE:
            found += [_stored(loan, day, unreadable=True) for day in _live_days(loan, days)]
    load_histories(book for book in books if _moved_after(book.loan, min(days)))
    for book in books:
        live_days = _live_days(book.loan, days)
        try:
            found += list(_worked_out(book, live_days))
        except UNREADABLE:
            found += [_stored(book.loan, day, unreadable=True) for day in live_days]
    return found
