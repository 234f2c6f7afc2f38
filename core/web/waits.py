"""A request waits for the database's locks only so long, and only so many wait at once."""

import sqlite3
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from psycopg.errors import LockNotAvailable

from core.lanes import Busy, Lane
from core.web.middleware import Handler

WRITERS = Lane(places=4, patience_seconds=5)
_WRITES = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")


def limit_lock_waits(connection: Any, **signal: Any) -> None:
    """As long as SQLite waits. Only the web server asks for it: a worker or a command keeps nobody waiting."""
    if connection.vendor == "postgresql":
        connection.connection.execute("SET lock_timeout = '30s'")


def _is_busy(error: Exception) -> bool:
    cause = error.__cause__
    if isinstance(cause, sqlite3.OperationalError):
        return cause.sqlite_errorname.startswith("SQLITE_BUSY")
    return isinstance(error, Busy) or isinstance(cause, LockNotAvailable)


class _Turn(ExitStack):
    """A place among the writers, from a transaction's first lock to its end, so that nobody queues holding one."""

    is_taken = False

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        if sql.startswith(_WRITES) or " FOR " in sql:  # FOR UPDATE, FOR SHARE and the like.
            if not self.is_taken:
                self.enter_context(WRITERS)
                self.is_taken = True
        elif self.is_taken and not connection.in_atomic_block:
            self.close()
            self.is_taken = False
        return execute(sql, *arguments)


class WaitsMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with _Turn() as turn, connection.execute_wrapper(turn):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, OperationalError) and _is_busy(error):
            return HttpResponse(render_to_string("503.html"), status=503, headers={"Retry-After": "10"})
        return None
