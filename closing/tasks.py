"""The close as background work."""

from datetime import date

from celery import shared_task
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from closing import services
from closing.models import DayClose
from core.access import require
from core.models import Institution, Staff
from core.outbox.queue import queue
from core.roles import Role


@transaction.atomic
def start_close(*, day: date, today: date, staff: Staff | None = None) -> DayClose:
    if staff is not None:
        require(staff, Role.SUPERVISOR)
    close = services.open_close(day=day, today=today, staff=staff)
    if close.finished_at is None:
        queue(run_close, close.pk)
    return close


@shared_task
def close_yesterday() -> None:
    """Beat calls it just after midnight, and then every hour in case something was left behind."""
    if Institution.objects.exists():
        today = timezone.localdate()
        start_close(day=services.last_ended_day(today), today=today)


def run_close(close_id: int) -> None:
    if settings.REDIS_URL:
        for chunk_id in services.plan_chunks(close_id=close_id):
            queue(run_chunk, chunk_id)
    else:
        services.close_here(close_id=close_id, today=timezone.localdate())


def run_chunk(chunk_id: int) -> None:
    services.close_chunk(chunk_id=chunk_id, today=timezone.localdate())
