"""The journal in an order that never changes, so that a reader with a cursor misses no entry.

An entry's own id will not do: one that began earlier can be committed later. So entries take their places here, once
they are committed, and one reader at a time.
"""

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from api.models import JournalPlace
from core.access import within_branch
from core.models import Staff
from core.numbering import take_numbers
from ledger.models import JournalEntry

_SERIES = "journal-places"
_AT_A_TIME = 5000


def _unplaced() -> QuerySet[JournalEntry]:
    return JournalEntry.objects.filter(~Exists(JournalPlace.objects.filter(entry=OuterRef("pk"))))


@transaction.atomic
def _place_more() -> None:
    take_numbers(_SERIES, 0)  # It locks the series.
    ids = list(_unplaced().order_by("pk").values_list("pk", flat=True)[:_AT_A_TIME])
    places = zip(take_numbers(_SERIES, len(ids)), ids, strict=True)
    JournalPlace.objects.bulk_create(JournalPlace(position=position, entry_id=pk) for position, pk in places)


def places_after(staff: Staff, cursor: int, limit: int) -> tuple[list[JournalPlace], bool]:
    """Those of the branches that `staff` sees, and whether more are ready."""
    later = within_branch(JournalPlace.objects.filter(position__gt=cursor), staff, "entry__branch")
    while later[: limit + 1].count() <= limit and _unplaced().exists():
        _place_more()
    found = later.select_related("entry__branch", "entry__receipt").prefetch_related("entry__lines")
    places = list(found.defer("entry__receipt__items", "entry__receipt__notes").order_by("position")[: limit + 1])
    return places[:limit], len(places) > limit
