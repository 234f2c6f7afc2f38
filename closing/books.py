"""What the close asks of loans and of savings."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from closing.models import Book
from loans.closing import bring_up_to, loans_behind
from savings.closing import accounts_behind, close_accounts


def behind(book: str, day: date) -> QuerySet[Any]:
    return loans_behind(day) if book == Book.LOANS else accounts_behind(day)


def ids_behind(book: str, day: date) -> Iterator[int]:
    """An account comes beside the one that it pays into, whose lock it shares, so two chunks seldom wait for one."""
    together = () if book == Book.LOANS else (Coalesce("linked_id", "pk"),)
    return behind(book, day).order_by(*together, "pk").values_list("pk", flat=True).iterator()


def anything_behind(day: date) -> bool:
    return any(behind(book, day).exists() for book in Book)


def advance(book: str, ids: list[int], day: date, today: date) -> None:
    """One transaction, which locks its rows and leaves alone those that are no longer behind."""
    if book == Book.LOANS:
        bring_up_to(day, ids)
    else:
        close_accounts(ids=ids, through=day, today=today)
