"""Background work: Celery with REDIS_URL, and in the process without it."""

from celery.schedules import crontab, schedule
from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import env

REDIS_URL = env.str("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://", "redis+socket://")):
    raise ImproperlyConfigured("REDIS_URL must look like redis://HOST:6379/0.")

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "America/Lima"
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A waiting job names its function by path. When one moves, add it here, or an upgrade would strand those jobs.
MOVED_JOBS = {
    "loans.papers.issue_papers": "loans.tasks.issue_papers",
    "operations.closing.tasks.run_close": "closing.tasks.run_close",
    "operations.closing.tasks.run_chunk": "closing.tasks.run_chunk",
    "operations.imports.services.work_on": "imports.tasks.work_on",
    "operations.reports.positions.fill_positions": "reports.positions.fill_positions",
    "operations.reports.summaries.summarize_through": "reports.tasks.summarize_through",
    "operations.reports.verification.runs.continue_run": "reports.tasks.continue_run",
    "products.library.store_disclosure": "products.tariffs.library.store_disclosure",
}
CELERY_BEAT_SCHEDULE = {
    "close-day": {"task": "closing.tasks.close_yesterday", "schedule": crontab(minute=1)},
    "resend-jobs": {"task": "core.outbox.tasks.resend_jobs", "schedule": schedule(5), "options": {"expires": 5}},
}
