"""Write a backup from one snapshot of the database, without making anyone wait."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState
from django.db.models import BinaryField, Model

from core.storage.snapshot import snapshot
from operations.backup.archive import BackupError, Manifest, SavedTable, write_manifest, write_rows
from operations.backup.schema import columns_of, in_order, models_by_table, quoted

ROWS_AT_ONCE = 1000
FILES_AT_ONCE = 20
# Whoever holds a backup must not take over a session, or read what was typed in a failed sign-in.
# Exports can be made again.
LEFT_OUT = ("sessions", "axes", "exporting")


def save_backup(*, path: Path, now: datetime) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        if path.exists():
            raise BackupError(f"{path} already exists. A backup never replaces a file.")
        with tempfile.TemporaryDirectory(prefix=".unfinished-backup-", dir=path.parent) as folder:
            draft = Path(folder, "backup.zip")
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                with snapshot(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                    manifest = _write(archive, now)
                file.flush()
                os.fsync(file.fileno())
            draft.rename(path)
    except OSError as error:
        raise BackupError(f"{path} cannot be written: {error.strerror}.") from None
    return manifest


def _write(archive: zipfile.ZipFile, now: datetime) -> Manifest:
    executor = MigrationExecutor(connection)
    applied = executor.loader.applied_migrations
    if not applied:
        raise BackupError("This database is empty. Check CUADRA_DATA_DIR and DATABASE_URL.")
    if any(key not in executor.loader.disk_migrations for key in applied):
        raise BackupError("A later release of Cuadra has changed this database. Back it up with that release.")
    state = ProjectState(real_apps=executor.loader.unmigrated_apps)
    for migration in in_order(executor, applied):
        migration.mutate_state(state, preserve=False)
    tables = {}
    for name, model in sorted(models_by_table(state.apps).items()):
        batches = [] if model._meta.app_label in LEFT_OUT else _batches(model)
        tables[name] = SavedTable(columns_of(model), write_rows(archive, name, batches))
    manifest = Manifest(version("cuadra"), now.isoformat(timespec="seconds"), sorted(applied), tables)
    write_manifest(archive, manifest)
    return manifest


def _batches(model: type[Model]) -> Iterator[list[Any]]:
    holds_files = any(isinstance(field, BinaryField) for field in model._meta.fields)
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {quoted(*columns_of(model))} FROM {quoted(model._meta.db_table)}")
        while rows := cursor.fetchmany(FILES_AT_ONCE if holds_files else ROWS_AT_ONCE):
            yield rows
