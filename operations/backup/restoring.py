"""Restore a backup in one transaction: build the tables of its release, fill them, and migrate them to this one."""

import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, ProgrammingError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from core.models import Branch, Institution
from core.storage import guards
from operations.backup.archive import BackupError, Manifest, newer_release, open_checked, read_rows
from operations.backup.schema import columns_of, in_order, models_by_table, quoted


def restore_backup(*, path: Path) -> Manifest:
    """A restore that fails, or is killed, leaves the database as it was."""
    # SQLite changes tables only with its foreign keys off, and cannot turn them off inside a transaction.
    with open_checked(path) as (archive, manifest), connection.constraint_checks_disabled(), transaction.atomic():
        _drop_unused_tables()
        models = _build_tables(manifest)
        _fill_tables(archive, manifest, models)
        ContentType.objects.clear_cache()
        call_command("migrate", verbosity=0, skip_checks=True)  # It also puts the guards on.
    return manifest


def _drop_unused_tables() -> None:
    """A database that has only been migrated counts as empty."""
    tables = set(connection.introspection.table_names())
    foreign = tables - {*models_by_table(apps), "django_migrations"}
    if foreign or any(model._meta.db_table in tables and model.objects.exists() for model in (Institution, Branch)):
        raise BackupError(
            "This database is not empty, and a restore replaces nothing. "
            "Point CUADRA_DATA_DIR at a new folder, or DATABASE_URL at a new database."
        )
    guards.remove()
    with connection.cursor() as cursor:
        for table in tables:
            cursor.execute(f"DROP TABLE {quoted(table)}{'' if connection.vendor == 'sqlite' else ' CASCADE'}")


def _build_tables(manifest: Manifest) -> dict[str, type[Model]]:
    executor = MigrationExecutor(connection)
    if any(key not in executor.loader.disk_migrations for key in manifest.migrations):
        raise newer_release(manifest.release)
    plan = [(migration, False) for migration in in_order(executor, set(manifest.migrations))]
    models = models_by_table(executor.migrate([], plan=plan).apps)
    built = {name: sorted(columns_of(model)) for name, model in models.items()}
    if not built or built != {name: sorted(table.columns) for name, table in manifest.tables.items()}:
        raise BackupError("The backup is damaged: its tables are not those of its release.")
    return models


def _fill_tables(archive: zipfile.ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A migration that adds a foreign key leaves it immediate, and the tables come in no particular order.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name in models:
            cursor.execute(f"DELETE FROM {quoted(name)}")  # A migration may have put rows there.
        for name, table in manifest.tables.items():
            try:
                _insert(name, table.columns, read_rows(archive, name, table))
            except (DataError, IntegrityError, ProgrammingError, OverflowError) as error:
                raise BackupError(f"The database refuses a row of {name}: {_first_line(error)}") from None
        try:
            connection.check_constraints()
        except IntegrityError as error:
            raise BackupError(f"The backup is damaged: {_first_line(error)}") from None
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
        if connection.vendor == "postgresql":
            cursor.execute(f"ANALYZE {quoted(*models)}")


def _insert(table: str, columns: list[str], rows: Iterable[list[Any]]) -> None:
    target = f"{quoted(table)} ({quoted(*columns)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            insert = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})"
            cursor.executemany(insert, rows)  # type: ignore[arg-type]  # SQLite takes an iterator too.
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
