"""Run a close: as background work, or in this process."""

import time
from datetime import date, timedelta

from celery import shared_task
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from closing import services
from closing.models import DayClose
from core.access import require
from core.models import Institution, Role, Staff
from core.outbox.queue import queue

# A writer that waits for SQLite looks at the lock every 0.1 s, so a shorter gap between chunks could starve it.
SQLITE_PAUSE_SECONDS = 0.12


@transaction.atomic
def start_close(*, day: date, today: date, staff: Staff | None = None) -> DayClose:
    if staff is not None:
        require(staff, Role.SUPERVISOR)
    close = services.open_close(day=day, today=today, now=timezone.now(), staff=staff)
    if close.finished_at is None:
        queue(run_close, close.pk)
    return close


@shared_task
def close_yesterday() -> None:
    """Beat calls it just after midnight, and then every hour in case something was left behind."""
    if Institution.objects.exists():
        today = timezone.localdate()
        start_close(day=services.last_ended_day(today), today=today)


@shared_task(name="operations.closing.tasks.close_yesterday")
def close_yesterday_by_its_earlier_name() -> None:
    close_yesterday()  # Redis may still hold a call from before an upgrade.


def run_close(close_id: int) -> None:
    if settings.REDIS_URL:
        for chunk_id in services.plan_chunks(close_id=close_id, now=timezone.now()):
            queue(run_chunk, chunk_id)
    else:
        close_here(close_id=close_id, today=timezone.localdate())


def run_chunk(chunk_id: int) -> None:
    services.close_chunk(chunk_id=chunk_id, today=timezone.localdate(), now=timezone.now())


def close_here(*, close_id: int, today: date) -> None:
    """Do what is left of a close in this process."""
    for number, chunk_id in enumerate(services.plan_chunks(close_id=close_id, now=timezone.now())):
        if number and connection.vendor == "sqlite":
            time.sleep(SQLITE_PAUSE_SECONDS)
        services.close_chunk(chunk_id=chunk_id, today=today, now=timezone.now())


def close_days(*, through: date, today: date | None = None) -> DayClose:
    """Close every day up to `through` in this process. Entries are booked on `today`, by default the day after."""
    today = today or through + timedelta(days=1)
    close = services.open_close(day=through, today=today, now=timezone.now())
    close_here(close_id=close.pk, today=today)
    return DayClose.objects.filter(day__gte=through).latest("day")
