"""The base table and the columns that every list is made of."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from html import escape
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.encoding import force_str
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _
from django_tables2.rows import BoundRow

from core.money import format_amount, format_money, format_rate
from core.pages.cells import CellReader, printed


def badge(tone: str, label: object) -> SafeString:
    return mark_safe(f'<span class="status status-{escape(tone)}">{printed(label)}</span>')


class Table(tables.Table):
    on_phone: tuple[str, ...] = ()  # The columns that a phone shows. With none, it scrolls through all.

    class Meta:
        empty_text = _("Nothing here yet.")

    def get_column_class_names(self, classes_set: set[str], bound_column: Any) -> set[str]:
        return classes_set | {"minor"} if self.on_phone and bound_column.name not in self.on_phone else classes_set

    def row_class(self, record: Any) -> str:
        return ""

    def body(self) -> SafeString:
        """The page's rows. A column's cells all have the same attributes."""
        columns = [
            (f"<td {column.attrs['td'].as_html()}>", CellReader(column, column.render, column.default, linked=True))
            for column in self.columns
        ]
        rows = []
        for row in self.paginated_rows:
            cells = "".join(f"{tag}{printed(read(row))}</td>" for tag, read in columns)
            style = self.row_class(row.record)
            rows.append(f'<tr class="{style}">{cells}</tr>' if style else f"<tr>{cells}</tr>")
        return mark_safe("\n".join(rows))

    def as_values(self) -> Iterator[list[Any]]:
        columns = [column for column in self.columns.iterall() if not column.column.exclude_from_export]
        yield [str(column.header) for column in columns]
        readers = [CellReader(column, column.value, None, linked=False) for column in columns]
        records = self.data.data
        # Chunk by chunk, so that memory stays flat and progress starts at once.
        for record in records.iterator(chunk_size=2000) if isinstance(records, QuerySet) else records:
            row = BoundRow(record, self)
            yield [force_str(read(row), strings_only=True) for read in readers]


class NumberColumn(tables.Column):
    attrs = {"th": {"class": "num"}, "td": {"class": "num"}, "tf": {"class": "num"}}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": self.attrs, **kwargs})

    def value(self, value: Any) -> Any:
        """What an export holds: the number itself, not its text."""
        return getattr(value, "amount", value)


class AmountColumn(NumberColumn):
    """An amount. `currency` is the accessor of its currency, to print the symbol too."""

    def __init__(self, *args: Any, currency: str | None = None, **kwargs: Any) -> None:
        self.currency = tables.A(currency) if currency else None
        super().__init__(*args, **kwargs)

    def render(self, value: Any, record: Any) -> str:
        amount = self.value(value)
        return format_money(amount, self.currency.resolve(record)) if self.currency else format_amount(amount)


class RateColumn(NumberColumn):
    def render(self, value: Decimal) -> str:
        return format_rate(value)


class DateColumn(tables.Column):
    """A date, or a moment in Lima's time."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": {"td": {"class": "text-nowrap"}}, **kwargs})

    def render(self, value: date) -> str:
        return f"{self.value(value):%d/%m/%Y %H:%M}" if isinstance(value, datetime) else f"{value:%d/%m/%Y}"

    def value(self, value: date) -> date:
        lima = timezone.get_default_timezone()
        return value.astimezone(lima).replace(microsecond=0, tzinfo=None) if isinstance(value, datetime) else value


class StatusColumn(tables.Column):
    """A choice as a badge, whose colour the style sheet picks from the stored value."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        holder, field = bound_column.accessor.penultimate(record)
        return badge(getattr(holder, field), value)

    def value(self, value: str) -> str:
        return str(value)
