"""The term deposits' part of the day close."""

from collections.abc import Collection
from datetime import date

from django.db import transaction

from deposits.booking.draft import load_drafts
from deposits.booking.save import post_changes


@transaction.atomic
def close_deposits(ids: Collection[int], day: date, today: date) -> None:
    """Make the payouts, renewals and maturities up to the end of `day`, in the order of their dates."""
    due = [change for draft in load_drafts(ids, lock=True).values() for change in draft.catch_up(day, today)]
    post_changes(sorted(due, key=lambda change: change.movement.value_date))
