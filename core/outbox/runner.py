"""Without Redis, a thread of the web server stands in for Celery's worker and beat."""

import logging
import threading
from collections.abc import Callable
from datetime import datetime
from typing import Any

from celery import current_app
from django.db import close_old_connections
from django.utils import timezone
from django.utils.module_loading import import_string

from core.outbox.tasks import attempt_job, due_jobs, resend_jobs

logger = logging.getLogger(__name__)

IDLE_SECONDS = 10

_running = threading.Event()
_work_arrived = threading.Event()


def start() -> None:
    _running.set()
    threading.Thread(target=_run, name="jobs", daemon=True).start()


def is_running() -> bool:
    return _running.is_set()


def wake() -> None:
    _work_arrived.set()


def _run() -> None:
    last_runs: dict[str, datetime] = {}
    while True:
        _work_arrived.clear()
        _survive(_run_due_work, last_runs)
        _work_arrived.wait(IDLE_SECONDS)


def _run_due_work(last_runs: dict[str, datetime]) -> None:
    for name, entry in current_app.conf.beat_schedule.items():
        is_due = name not in last_runs or entry["schedule"].is_due(last_runs[name]).is_due
        if is_due and entry["task"] != resend_jobs.name:
            last_runs[name] = timezone.localtime()
            _survive(import_string(entry["task"]))
    for job_id in due_jobs():
        attempt_job(job_id)


def _survive(work: Callable[..., Any], *arguments: Any) -> None:
    close_old_connections()
    try:
        work(*arguments)
    except Exception:
        logger.exception("Background work failed, and will be tried again.")
