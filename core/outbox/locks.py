"""Locks that outlast a transaction and die with their process."""

import fcntl
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from django.db import Error, connection


def claim(job_id: int) -> AbstractContextManager[bool]:
    """Gives False, without waiting, if someone else is running this job."""
    return _file_lock(job_id) if connection.vendor == "sqlite" else _advisory_lock(job_id)


@contextmanager
def _advisory_lock(job_id: int) -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [job_id])
        (taken,) = cursor.fetchone()
    try:
        yield taken
    finally:
        if taken:
            # A lost connection has already let go of it.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [job_id])


@contextmanager
def _file_lock(job_id: int) -> Iterator[bool]:
    path = Path(f"{connection.settings_dict['NAME']}-job-{job_id}")
    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            taken = True
        except BlockingIOError:
            taken = False
        try:
            yield taken
        finally:
            if taken:
                path.unlink(missing_ok=True)
