"""The database: SQLite in the data folder, or whatever DATABASE_URL names."""

from typing import Any

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import DATA_DIR, env

_url = env.str("DATABASE_URL", "")
_WRONG_URL = "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:5432/NAME, with symbols percent-encoded."

_database: dict[str, Any]
if not _url:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "cuadra.sqlite3"}
elif _url.startswith(("postgres://", "postgresql://", "sqlite://")):
    try:
        _database = env.db_url_config(_url)
    except ValueError:
        raise ImproperlyConfigured(_WRONG_URL) from None
else:
    raise ImproperlyConfigured(_WRONG_URL)

if _database["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks: taking the write lock when a transaction begins stands in for them.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": "PRAGMA journal_mode=WAL"}
else:
    # If the database's host vanishes, a query fails within a minute instead of waiting for hours.
    _keepalives = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3, "tcp_user_timeout": 60_000}
    # The threshold is for `core.storage.planning`: a statement is kept from its second use.
    _database["OPTIONS"] = {"connect_timeout": 5, "prepare_threshold": 1, **_keepalives, **_database.get("OPTIONS", {})}

DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
