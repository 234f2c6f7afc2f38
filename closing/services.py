"""Plan a close as chunks, and do them. Any step can be repeated, run twice at once, or cut short."""

import logging
import time
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from django.core.exceptions import ValidationError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from closing import books
from closing.models import Book, Chunk, DayClose, Failure
from core.models import Staff
from core.outbox.queue import queue
from core.trail import audit
from reports.summaries import summarize_through

logger = logging.getLogger(__name__)

CHUNK_SIZE = 500
# A writer that waits for SQLite looks at the lock every 0.1 s, so a shorter gap between chunks could starve it.
SQLITE_PAUSE_SECONDS = 0.12


def last_ended_day(today: date) -> date:
    """A day's closing balance is known only at midnight, so today is never closed, and the counter never shuts."""
    return today - timedelta(days=1)


@transaction.atomic
def open_close(*, day: date, today: date, staff: Staff | None = None) -> DayClose:
    """The close that takes everything through `day`. It is unfinished if there may be work to do."""
    if day > last_ended_day(today):
        raise ValidationError({"day": _("A day can be closed only after it has ended, at midnight in Lima.")})
    close = DayClose.objects.select_for_update().filter(day__gte=day).first()
    if close is None:
        DayClose.objects.filter(day__lt=day, finished_at=None).delete()  # This one does their work too.
        return DayClose.objects.get_or_create(day=day, defaults={"requested_by": staff})[0]
    if close.finished_at and (close.failed or books.anything_behind(close.day)):
        close.requested_by, close.started_at, close.finished_at = staff, timezone.now(), None
        close.total, close.failed = close.total - close.failed, 0
        close.save()
    return close


def _lock_unfinished(close_id: int) -> DayClose | None:
    return DayClose.objects.select_for_update(no_key=True).filter(pk=close_id, finished_at=None).first()


def _new_chunks(close: DayClose) -> Iterator[Chunk]:
    for book in Book:
        ids = books.ids_behind(book, close.day)
        while some := list(islice(ids, CHUNK_SIZE)):
            yield Chunk(close=close, book=book, ids=some, size=len(some))


@transaction.atomic
def plan_chunks(*, close_id: int) -> list[int]:
    """The chunks left to do: those that an earlier run left, or else new ones for all that is behind."""
    close = _lock_unfinished(close_id)
    if close is None:
        return []
    if left := list(close.chunks.order_by("pk").values_list("pk", flat=True)):
        return left
    Failure.objects.all().delete()  # They are still behind, so they are tried again.
    chunks = Chunk.objects.bulk_create(_new_chunks(close), batch_size=100)
    close.total += sum(chunk.size for chunk in chunks)
    close.save()
    _finish_if_done(close)
    return [chunk.pk for chunk in chunks]


def close_chunk(*, chunk_id: int, today: date) -> None:
    chunk = Chunk.objects.select_related("close").filter(pk=chunk_id).first()
    if chunk is None:
        return
    failures = list(_advance(chunk.book, chunk.ids, chunk.close.day, today))
    with transaction.atomic():
        if close := _lock_unfinished(chunk.close_id):
            Failure.objects.bulk_create(failures, ignore_conflicts=True)
            Chunk.objects.filter(pk=chunk_id).delete()
            _finish_if_done(close)


def _advance(book: str, ids: list[int], day: date, today: date) -> Iterator[Failure]:
    """Halve a chunk that fails until the bad records stand alone."""
    try:
        books.advance(book, ids, day, today)
        return
    except (OperationalError, InterfaceError):
        raise  # The database is at fault, not a record: the chunk stays, to be done again.
    except Exception as error:
        if len(ids) == 1:
            yield from _failure(book, ids[0], day, error)
            return
    middle = len(ids) // 2
    yield from _advance(book, ids[:middle], day, today)
    yield from _advance(book, ids[middle:], day, today)


def _failure(book: str, record_id: int, day: date, error: Exception) -> Iterator[Failure]:
    logger.error("The close of %s left behind %s %s.", day, book, f"{record_id:,}", exc_info=error)
    if isinstance(error, ValidationError):
        cause = " ".join(error.messages)
    else:
        cause = _("Unexpected error (%(kind)s). The server's log has the details.") % {"kind": type(error).__name__}
    for record in books.behind(book, day).filter(pk=record_id):
        yield Failure(
            book=book, record_id=record_id, label=str(record)[:200], url=record.get_absolute_url(), cause=cause
        )


def _finish_if_done(close: DayClose) -> None:
    if close.chunks.exists():
        return
    close.finished_at, close.failed = timezone.now(), Failure.objects.count()
    close.save()
    outcome = audit.values_of(close, ("total", "failed"))
    audit.record(close.requested_by, gettext_noop("Closed the day"), close, after=outcome)
    queue(summarize_through, close.day.isoformat())


def close_here(*, close_id: int, today: date) -> None:
    """Do what is left of a close in this process."""
    for number, chunk_id in enumerate(plan_chunks(close_id=close_id)):
        if number and connection.vendor == "sqlite":
            time.sleep(SQLITE_PAUSE_SECONDS)
        close_chunk(chunk_id=chunk_id, today=today)


def close_days(*, through: date, today: date | None = None) -> DayClose:
    """Close every day up to `through` in this process. Entries are booked on `today`, by default the day after."""
    today = today or through + timedelta(days=1)
    close = open_close(day=through, today=today)
    close_here(close_id=close.pk, today=today)
    return DayClose.objects.filter(day__gte=through).latest("day")
