"""How far a batch has got. An import is one transaction, so this goes through the cache and not the database."""

from typing import NamedTuple

from django.core.cache import cache

SECONDS_KEPT = 600


class Progress(NamedTuple):
    """While the file is still being read, the total is unknown, and zero."""

    done: int = 0
    total: int = 0


def report(batch_id: int, done: int, total: int) -> None:
    cache.set(f"import-{batch_id}", (done, total), SECONDS_KEPT)


def progress_of(batch_id: int) -> Progress:
    return Progress(*cache.get(f"import-{batch_id}", ()))
