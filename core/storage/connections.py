"""What is done to each new connection to the database."""

from contextlib import suppress
from pathlib import Path
from typing import Any

# A host that vanishes closes nothing, and by default PostgreSQL keeps its locks for two hours, not a minute.
# There is no limit on idle transactions: an import or a backup may rightly think for long between two statements.
_SERVER_KEEPALIVES = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3; "
    "SET tcp_user_timeout = 60000"
)


def prepare(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        _keep_private(connection.settings_dict["NAME"])
    else:
        # Not as options of the connection, which poolers refuse.
        connection.connection.execute(_SERVER_KEEPALIVES)


def _keep_private(database: str) -> None:
    """SQLite makes its files readable by all, and the folder that they are in may be too."""
    for path in (Path(f"{database}{suffix}") for suffix in ("", "-wal", "-shm")):
        with suppress(OSError):  # It is not there yet, or is another user's.
            if (mode := path.stat().st_mode) & 0o077:
                path.chmod(mode & 0o700)
