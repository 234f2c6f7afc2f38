"""The savings part of the day close."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from savings.books import Books
from savings.models import SavingsAccount


def accounts_behind(day: date) -> QuerySet[SavingsAccount]:
    return SavingsAccount.objects.filter(closed_on=None, accrued_through__lt=day)


@transaction.atomic
def close_accounts(*, ids: Collection[int], through: date, today: date) -> None:
    """Bring these accounts, and those linked with them, to the end of `through`, however many days behind they are."""
    books = Books.lock(ids)
    books.settle(through=through, today=today)
    books.save()
