"""Background work: Celery with REDIS_URL, and in the process without it."""

from celery.schedules import schedule

from config.settings.environment import env

REDIS_URL = env.str("REDIS_URL", "")

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "America/Lima"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {
    "resend-jobs": {"task": "core.outbox.tasks.resend_jobs", "schedule": schedule(5), "options": {"expires": 5}},
}
