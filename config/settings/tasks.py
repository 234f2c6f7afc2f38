"""Background work: Celery with REDIS_URL, and in the process without it."""

from config.settings.environment import env

REDIS_URL = env.str("REDIS_URL", "")

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "America/Lima"
