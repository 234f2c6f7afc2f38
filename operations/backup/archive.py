"""The backup file: a ZIP with a manifest, and one JSON array per row in a member for each table."""

import base64
import json
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

FORMAT = 1
MANIFEST = "cuadra.json"

# RuntimeError is how zipfile refuses an encrypted member or an unknown compression.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError)


class BackupError(Exception):
    pass


@dataclass(frozen=True)
class SavedTable:
    columns: list[str]
    rows: int


@dataclass(frozen=True)
class Manifest:
    release: str
    taken_at: str
    migrations: list[tuple[str, str]]
    tables: dict[str, SavedTable]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def _encode(value: object) -> object:
    """Each value as text that both databases accept for its column."""
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value)
    if isinstance(value, date | time | Decimal):
        return str(value)
    if isinstance(value, UUID):
        return value.hex
    if isinstance(value, bytes | memoryview):
        return {"base64": base64.b64encode(value).decode()}
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


_encoder = json.JSONEncoder(default=_encode, ensure_ascii=False, separators=(",", ":"))
_decoder = json.JSONDecoder(object_hook=lambda value: base64.b64decode(value["base64"]))


def write_rows(archive: zipfile.ZipFile, table: str, batches: Iterable[Sequence[Any]]) -> int:
    count = 0
    with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
        for rows in batches:
            member.write("".join(f"{_encoder.encode(row)}\n" for row in rows).encode())
            count += len(rows)
    return count


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(MANIFEST, json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))


@contextmanager
def open_checked(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Open a backup once every checksum in it has been found right."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise BackupError(f"{path} cannot be read: {error.strerror}.") from None
    with file:
        try:
            archive = zipfile.ZipFile(file)
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(damaged)
            manifest = _read_manifest(archive)
        except _UNREADABLE + _MALFORMED:
            raise BackupError(f"{path} is damaged, or is not a file that `cuadra backup` wrote.") from None
        yield archive, manifest


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    fields = json.loads(archive.read(MANIFEST))
    if fields["format"] > FORMAT:
        raise newer_release(fields["release"])
    return Manifest(
        release=fields["release"],
        taken_at=fields["taken_at"],
        migrations=[(str(app), str(name)) for app, name in fields["migrations"]],
        tables={
            name: SavedTable(list(map(str, table["columns"])), table["rows"])
            for name, table in fields["tables"].items()
        },
    )


def newer_release(release: str) -> BackupError:
    return BackupError(f"This backup is from Cuadra {release}, and has changes that this release lacks. Upgrade first.")


def read_rows(archive: zipfile.ZipFile, name: str, table: SavedTable) -> Iterator[list[Any]]:
    count = 0
    try:
        with archive.open(f"{name}.jsonl") as member:
            for line in member:
                count += 1
                row = _decoder.decode(line.decode())
                if not isinstance(row, list) or len(row) != len(table.columns):
                    raise ValueError
                yield row
    except _UNREADABLE + _MALFORMED:
        raise BackupError(f"The backup is damaged: {name} cannot be read at row {max(count, 1)}.") from None
    if count != table.rows:
        raise BackupError(f"The backup is damaged: {name} has {count} rows, and should have {table.rows}.")
