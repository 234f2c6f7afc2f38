"""Queries that run on every request or posting. Django takes longer to build their SQL than a database to answer it."""

from collections.abc import Callable
from contextlib import nullcontext
from copy import copy
from functools import lru_cache
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, QuerySet

from core.storage.planning import planned_once

Row = TypeVar("Row")


class _Slot(Expression):
    """Holds the place of an argument while the SQL is built."""

    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class CompiledQuery(Generic[Row]):
    """Decorates a function that gives a queryset. It is called once for each number of arguments, and its SQL is kept.

    So the function may only pass its arguments to lookups, and may depend on nothing else, such as the date.
    Arguments are texts and whole numbers, which need no conversion. The rows are read afresh every time.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build
        self._compiled = lru_cache(maxsize=16)(self._compile)

    def _compile(self, arguments: int) -> tuple[QuerySet[Any, Row], Any, str, tuple[Any, ...]]:
        queryset = self._build(*map(_Slot, range(arguments)))
        compiler = queryset.query.clone().get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        return queryset, compiler, sql, tuple(params)

    def all(self, *arguments: str | int) -> list[Row]:
        queryset, shared, sql, slots = self._compiled(len(arguments))
        params = tuple(arguments[each.position] if isinstance(each, _Slot) else each for each in slots)
        # Threads share the SQL, and each has its own connection.
        compiler, rows, connection = copy(shared), queryset.all(), connections[DEFAULT_DB_ALIAS]
        compiler.connection, compiler.as_sql = connection, lambda: (sql, params)
        assert connection.in_atomic_block or not rows.query.select_for_update
        rows.query.get_compiler = lambda *alias, **options: compiler  # type: ignore[method-assign]
        # Under a LIMIT, the best plan depends on the arguments.
        with nullcontext() if rows.query.is_sliced and arguments else planned_once(len(arguments)):
            return list(rows)

    def first(self, *arguments: str | int) -> Row | None:
        """For a query of one row at most."""
        return next(iter(self.all(*arguments)), None)
