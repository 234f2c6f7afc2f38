"""A column's cells, as django-tables2 would give them.

The library works out for every cell how its column is read, and that was most of the time of a list or an export.
"""

from collections.abc import Callable
from functools import partial
from html import escape
from inspect import Parameter, signature
from typing import Any

from django.db.models import Model
from django.utils.formats import localize
from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe
from django.utils.timezone import template_localtime  # type: ignore[attr-defined]
from django_tables2 import A
from django_tables2.columns import BoundColumn
from django_tables2.rows import BoundRow


def printed(value: Any) -> str:
    """As a template prints it."""
    if type(value) is str:  # Most cells, and a safe string is not one.
        return escape(value)
    return conditional_escape(value if isinstance(value, str) else localize(template_localtime(value)))


class CellReader:
    """`show` is the column's `render` or its `value`, and `default` what an empty cell holds."""

    def __init__(self, column: BoundColumn, show: Callable[..., Any], default: Any, *, linked: bool) -> None:
        self.column, self.show, self.default = column, show, default
        self.link = column.link if linked else None
        path, _separator, name = A(column.accessor).rpartition(A.SEPARATOR)
        self.to_holder, self.name = A(path), A(name)
        asked = signature(show).parameters
        self.wanted = None if any(each.kind == Parameter.VAR_KEYWORD for each in asked.values()) else set(asked)
        self.labels: dict[Any, str] = {}

    def _value(self, record: Any) -> Any:
        """A choice is given by its label."""
        holder = self.to_holder.resolve(record, quiet=True) if self.to_holder else record
        name, value = self.name, self.name.resolve(holder, quiet=True)
        if not (isinstance(holder, Model) and (display := getattr(holder, f"get_{name}_display", None))):
            return value
        # Django's own method translates every choice on each call, and depends on the value alone. A model's may not.
        if not isinstance(display, partial):
            return display()
        if value not in self.labels:
            self.labels[value] = display()
        return self.labels[value]

    def __call__(self, row: BoundRow) -> Any:
        column, value = self.column, self._value(row.record)
        if value in column.column.empty_values:
            return self.default
        offered = {
            "value": value,
            "record": row.record,
            "column": column.column,
            "bound_column": column,
            "bound_row": row,
            "table": row.table,
        }
        content = self.show(**(offered if self.wanted is None else {name: offered[name] for name in self.wanted}))
        if self.link is None:
            return content
        if self.link.attrs:
            return self.link(content, **offered)
        address = self.link.compose_url(**offered)
        return content if address is None else mark_safe(f'<a href="{escape(address)}">{printed(content)}</a>')
