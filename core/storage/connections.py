"""What is done to each new connection to the database."""

from contextlib import suppress
from pathlib import Path
from typing import Any


def prepare(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        _keep_private(connection.settings_dict["NAME"])


def _keep_private(database: str) -> None:
    """SQLite makes its files readable by all, and the folder that they are in may be too."""
    for path in (Path(f"{database}{suffix}") for suffix in ("", "-wal", "-shm")):
        with suppress(OSError):  # It is not there yet, or is another user's.
            if (mode := path.stat().st_mode) & 0o077:
                path.chmod(mode & 0o700)
