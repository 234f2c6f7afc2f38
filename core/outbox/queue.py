"""The one way to queue background work."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from core.outbox import runner
from core.outbox.models import Job
from core.outbox.tasks import FIRST_RETRY, run_job, send


def queue(task: Callable[..., Any], *ids: int | str) -> None:
    """Run `task(*ids)`, a module-level function, once the current transaction commits.

    It runs on a Celery worker with REDIS_URL, on a thread of the web server without it, and otherwise at once.
    A task that raises or is killed runs again later, so it must be safe to repeat.
    """
    retry_at = timezone.now() + FIRST_RETRY if settings.REDIS_URL else timezone.now()
    job = Job.objects.create(task=_name(task), arguments=ids, retry_at=retry_at)
    transaction.on_commit(partial(_start, job.pk))


def queue_once(task: Callable[..., Any], *ids: int | str) -> None:
    """As `queue`, unless the same work is already waiting or running."""
    if not Job.objects.filter(task=_name(task), arguments=list(ids)).exists():
        queue(task, *ids)


def _name(task: Callable[..., Any]) -> str:
    return f"{task.__module__}.{task.__name__}"


def _start(job_id: int) -> None:
    if settings.REDIS_URL:
        if not send([job_id]):
            Job.objects.filter(pk=job_id).update(retry_at=timezone.now())
    elif runner.is_running():
        runner.wake()
    else:
        run_job(job_id)
