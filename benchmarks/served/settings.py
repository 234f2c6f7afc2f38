import os

from config.settings import *  # noqa: F403
from config.settings import CELERY_BEAT_SCHEDULE, MIDDLEWARE

ROOT_URLCONF = "benchmarks.served.urls"
MIDDLEWARE = [] if os.environ.get("WITHOUT_MIDDLEWARE") else ["benchmarks.served.queries.counting", *MIDDLEWARE]
SILENCED_SYSTEM_CHECKS = ["axes.W002", "axes.W006"]
# The hourly close would take the place of the one that is being timed.
del CELERY_BEAT_SCHEDULE["close-day"]
