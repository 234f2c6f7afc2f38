"""Plan a close as chunks, and do them. Any step can be repeated, run twice at once, or cut short."""

import logging
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import islice

from django.core.exceptions import ValidationError
from django.db import InterfaceError, OperationalError, transaction
from django.utils.translation import gettext as _, gettext_noop

from closing.models import Chunk, DayClose, Failure
from core.models import Staff
from core.outbox.queue import queue
from core.trail import audit
from ledger.contracts import BalanceKind, balance_kinds
from reports.tasks import summarize_through

logger = logging.getLogger(__name__)

CHUNK_SIZE = 500


def last_ended_day(today: date) -> date:
    """A day's closing balance is known only at midnight, so today is never closed, and the counter never shuts."""
    return today - timedelta(days=1)


def anything_behind(day: date) -> bool:
    return any(kind.behind(day).exists() for kind in balance_kinds().values())


@transaction.atomic
def open_close(*, day: date, today: date, now: datetime, staff: Staff | None = None) -> DayClose:
    """The close that takes everything through `day`. It is unfinished if there may be work to do."""
    if day > last_ended_day(today):
        raise ValidationError({"day": _("A day can be closed only after it has ended, at midnight in Lima.")})
    close = DayClose.objects.select_for_update().filter(day__gte=day).first()
    if close is None:
        DayClose.objects.filter(day__lt=day, finished_at=None).delete()  # This one does their work too.
        return DayClose.objects.get_or_create(day=day, defaults={"requested_by": staff})[0]
    if close.finished_at and (close.failed or anything_behind(close.day)):
        close.requested_by, close.started_at, close.finished_at = staff, now, None
        close.total, close.failed = close.total - close.failed, 0
        close.save()
    return close


def _lock_unfinished(close_id: int) -> DayClose | None:
    return DayClose.objects.select_for_update(no_key=True).filter(pk=close_id, finished_at=None).first()


def _new_chunks(close: DayClose) -> Iterator[Chunk]:
    for name, kind in balance_kinds().items():
        ids = kind.behind(close.day).values_list("pk", flat=True).iterator()
        while some := list(islice(ids, CHUNK_SIZE)):
            yield Chunk(close=close, kind=name, ids=some, size=len(some))


@transaction.atomic
def plan_chunks(*, close_id: int, now: datetime) -> list[int]:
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
    _finish_if_done(close, now)
    return [chunk.pk for chunk in chunks]


def close_chunk(*, chunk_id: int, today: date, now: datetime) -> None:
    chunk = Chunk.objects.select_related("close").filter(pk=chunk_id).first()
    if chunk is None:
        return
    failures = list(_advance(balance_kinds()[chunk.kind], chunk.ids, chunk.close.day, today))
    with transaction.atomic():
        if close := _lock_unfinished(chunk.close_id):
            Failure.objects.bulk_create(failures, ignore_conflicts=True)
            Chunk.objects.filter(pk=chunk_id).delete()
            _finish_if_done(close, now)


def _advance(kind: BalanceKind, ids: list[int], day: date, today: date) -> Iterator[Failure]:
    """Halve a chunk that fails until the bad records stand alone."""
    try:
        kind.close(ids, day, today)
        return
    except (OperationalError, InterfaceError):
        raise  # The database is at fault, not a record: the chunk stays, to be done again.
    except Exception as error:
        if len(ids) == 1:
            yield from _failure(kind, ids[0], day, error)
            return
    middle = len(ids) // 2
    yield from _advance(kind, ids[:middle], day, today)
    yield from _advance(kind, ids[middle:], day, today)


def _failure(kind: BalanceKind, record_id: int, day: date, error: Exception) -> Iterator[Failure]:
    logger.error("The close of %s left behind %s %s.", day, kind.name, f"{record_id:,}", exc_info=error)
    if isinstance(error, ValidationError):
        cause = " ".join(error.messages)
    else:
        cause = _("Unexpected error (%(kind)s). The server's log has the details.") % {"kind": type(error).__name__}
    for record in kind.behind(day).filter(pk=record_id):
        yield Failure(
            kind=kind.name, record_id=record_id, label=str(record)[:200], url=record.get_absolute_url(), cause=cause
        )


def _finish_if_done(close: DayClose, now: datetime) -> None:
    if close.chunks.exists():
        return
    close.finished_at, close.failed = now, Failure.objects.count()
    close.save()
    outcome = audit.values_of(close, ("total", "failed"))
    audit.record(close.requested_by, gettext_noop("Closed the day"), close, after=outcome)
    queue(summarize_through, close.day.isoformat())
