"""A cache that every process shares."""

from typing import Any

from config.settings.environment import DATA_DIR
from config.settings.tasks import REDIS_URL

CACHES: dict[str, dict[str, Any]] = {
    "default": {
        "BACKEND": "core.storage.cache.ForgivingRedisCache",
        "LOCATION": REDIS_URL,
        "OPTIONS": {"socket_timeout": 0.5, "socket_connect_timeout": 0.5},
    }
    if REDIS_URL
    else {"BACKEND": "django.core.cache.backends.filebased.FileBasedCache", "LOCATION": DATA_DIR / "cache"}
}
