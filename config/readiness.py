"""Say what is wrong with the database, and what to do, before a command trips over it."""

from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.db.migrations.executor import MigrationExecutor


def _database() -> str:
    place = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"The database {place['NAME']}"
    return f"The database {place['NAME']} on {place['HOST'] or 'this machine'}"


def database_problem(error: Exception) -> str:
    setting = "CUADRA_DATA_DIR" if connection.vendor == "sqlite" else "DATABASE_URL, and that PostgreSQL is running"
    cause = str(error).partition("\n")[0]
    return f"{_database()} cannot be used: {cause}\nCheck {setting}."


def require_institution() -> None:
    executor = MigrationExecutor(connection)
    applied = executor.loader.applied_migrations
    if any(key not in executor.loader.disk_migrations for key in applied):
        raise ImproperlyConfigured(f"{_database()} belongs to a later release of Cuadra. Upgrade this one.")
    if applied and executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise ImproperlyConfigured(f"{_database()} is not up to date. Back it up, then run: cuadra migrate")
    if not applied or not apps.get_model("core.Institution").objects.exists():
        raise ImproperlyConfigured(
            f"{_database()} holds no institution yet. Run `cuadra setup` or `cuadra restore FILE`, "
            "or point CUADRA_DATA_DIR or DATABASE_URL at the right one."
        )


def require_guards() -> None:
    from core.storage import guards  # It needs the apps, which may be what failed to load.

    if guards.missing():
        raise ImproperlyConfigured(f"{_database()} lacks the guards of its posted records. Run: cuadra migrate")
