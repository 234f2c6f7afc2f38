"""The savings part of the day close."""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from savings.booking.draft import AccountsDraft


@transaction.atomic
def close_accounts(ids: Collection[int], day: date, today: date) -> None:
    """Bring these accounts, and those linked with them, to the end of `day`, however many days behind they are."""
    draft = AccountsDraft.lock(ids)
    draft.settle(through=day, today=today)
    draft.save()
