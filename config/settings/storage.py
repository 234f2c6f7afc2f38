"""The database: SQLite in the data folder, or whatever DATABASE_URL names."""

from config.settings.environment import DATA_DIR, env

if env.str("DATABASE_URL", ""):
    _database = env.db_url("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "cuadra.sqlite3"}

if _database["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks: taking the write lock when a transaction begins stands in for them.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": "PRAGMA journal_mode=WAL"}

DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
