from typing import Any, TypeVar

from django.db.models import QuerySet

Found = TypeVar("Found")


def one_or_none(matching: QuerySet[Any, Found]) -> Found | None:
    """For a unique key. `first()` sorts, and Django takes longer to word that than the database takes to answer."""
    return next(iter(matching.order_by()), None)
