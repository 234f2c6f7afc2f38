"""Run jobs, and hand them to Celery."""

import logging
import time
from collections.abc import Iterable
from datetime import timedelta

from celery import current_app, shared_task
from django.conf import settings
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from kombu.exceptions import OperationalError
from redis import RedisError

from core.logs import logged_as
from core.outbox.locks import claim
from core.outbox.models import Job

logger = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=30)
LONGEST_RETRY = timedelta(hours=1)
REDIS_TIMEOUT_SECONDS = 0.5
REDIS_REST_SECONDS = 5

_redis_failed_at = float("-inf")


def run_job(job_id: int) -> None:
    """Do the work, unless it is done or being done. If it fails or its process dies, the job stays."""
    with claim(job_id) as alone:
        job = Job.objects.filter(pk=job_id).first() if alone else None
        if job is None:
            return
        pause = min(FIRST_RETRY * 2 ** min(job.attempts, 10), LONGEST_RETRY)
        Job.objects.filter(pk=job_id).update(attempts=job.attempts + 1, retry_at=timezone.now() + pause)
        with translation.override(settings.LANGUAGE_CODE):
            import_string(settings.MOVED_JOBS.get(job.task, job.task))(*job.arguments)
        job.delete()


@shared_task
def attempt_job(job_id: int) -> None:
    """Run a job in the background, where only the log can hear of a failure."""
    with logged_as(f"job-{job_id}"):
        try:
            run_job(job_id)
        except Exception:
            logger.exception("The job failed, and will be tried again.")


def send(job_ids: Iterable[int]) -> bool:
    """Tell the workers. With Redis down it gives up at once, and leaves it alone for a few seconds."""
    global _redis_failed_at
    if time.monotonic() - _redis_failed_at < REDIS_REST_SECONDS:
        return False
    impatient = {
        "max_retries": 0,
        "socket_timeout": REDIS_TIMEOUT_SECONDS,
        "socket_connect_timeout": REDIS_TIMEOUT_SECONDS,
    }
    try:
        with current_app.connection_for_write(transport_options=impatient) as broker:
            for job_id in job_ids:
                attempt_job.apply_async([job_id], connection=broker, retry=False)
    except (OperationalError, RedisError, OSError):
        _redis_failed_at = time.monotonic()
        logger.warning("Redis does not answer. Queued work waits in the database until it is back.")
        return False
    return True


def due_jobs() -> list[int]:
    return list(Job.objects.filter(retry_at__lte=timezone.now()).order_by("pk").values_list("pk", flat=True)[:500])


@shared_task
def resend_jobs() -> None:
    """Send again what Redis never got or has lost, and what a worker did not finish."""
    job_ids = due_jobs()
    if job_ids and send(job_ids):
        Job.objects.filter(pk__in=job_ids, retry_at__lte=timezone.now()).update(retry_at=timezone.now() + FIRST_RETRY)
