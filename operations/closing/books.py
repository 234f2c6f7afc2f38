"""What the close asks of loans and of savings."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from loans.closing import bring_up_to, loans_behind
from operations.closing.models import Book
from savings.closing import accounts_behind, close_accounts


def behind(book: str, day: date) -> QuerySet[Any]:
    return loans_behind(day) if book == Book.LOANS else accounts_behind(day)


def anything_behind(day: date) -> bool:
    return any(behind(book, day).exists() for book in Book)


def advance(book: str, ids: list[int], day: date, today: date) -> None:
    """One transaction, which locks its rows and leaves alone those that are no longer behind."""
    if book == Book.LOANS:
        bring_up_to(day, ids)
    else:
        close_accounts(ids=ids, through=day, today=today)
