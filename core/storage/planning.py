"""Let PostgreSQL parse and plan a small, frequent statement once on each connection."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

# A larger batch gains nothing, and could pass PostgreSQL's limit on the arguments of a statement.
_MOST_ROWS = 10


@contextmanager
def planned_once(rows: int = 1) -> Iterator[None]:
    """For inserts, and for look-ups whose best plan is the same whatever their arguments."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    # Django's log of queries would have no text for a statement that is reused.
    if connection.vendor != "postgresql" or rows > _MOST_ROWS or connection.queries_logged:
        yield
        return
    connection.ensure_connection()
    link = connection.connection
    # Django's cursor writes the arguments into the SQL. psycopg's own sends them apart, and so can reuse the statement.
    usual, link.cursor_factory = link.cursor_factory, connection.Database.Cursor
    try:
        yield
    finally:
        link.cursor_factory = usual
