"""A report's columns as a table."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.dateformat import format as format_date
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from core.money import format_amount, format_rate
from core.pages.tables import NumberColumn, Table
from reports.layout.report import ReportColumn, ReportRow, worded

FORMATS: dict[str, Callable[[Any], str]] = {
    "date": lambda day: f"{day:%d/%m/%Y}",
    "month": lambda day: capfirst(format_date(day, "F Y")),
    "number": lambda number: f"{number:,}",
    "amount": format_amount,
    "rate": format_rate,
}
FIGURES = ("number", "amount", "rate")


def printed(column: ReportColumn, value: Any) -> str:
    return FORMATS.get(column.kind, str)(worded(column, value))


class PrintedColumn(tables.Column):
    def __init__(self, column: ReportColumn, link: Callable[[ReportRow], str] | None) -> None:
        self.column = column
        attrs = NumberColumn.attrs if column.kind in FIGURES else {}
        if column.kind in ("code", "date", "month"):
            attrs = {"td": {"class": "text-nowrap"}}

        def address(record: ReportRow, value: Any) -> str:
            return link(record) if link else reverse(column.route, args=[value])

        linkify = address if link or column.route else False
        super().__init__(column.label, column.slot, attrs=attrs, visible=column.shown != "in_exports", linkify=linkify)

    def render(self, value: Any) -> str:
        return printed(self.column, value)


class ReportTable(Table):
    layout: Sequence[ReportColumn] = ()
    totals: Sequence[ReportRow] = ()

    class Meta(Table.Meta):
        template_name = "reports/table.html"
        empty_text = _("There is nothing to report for these dates and filters.")

    def as_values(self, exclude_columns: Any = None) -> Iterator[list[Any]]:
        """Straight from the rows: a long export would otherwise hold them all, and dress each cell."""
        yield [str(column.label) for column in self.layout]
        rows = self.data.data
        for row in rows.iterator(chunk_size=2000) if isinstance(rows, QuerySet) else rows:
            yield [worded(column, row[column.slot]) for column in self.layout]

    def total_rows(self) -> Iterator[list[tuple[str, bool]]]:
        """For each currency, each visible column's text and whether it is a figure."""
        visible = [column for column in self.layout if column.shown != "in_exports"]
        for total in self.totals:
            cells = [printed(column, total[column.slot]) if column.slot in total else "" for column in visible]
            cells[0] = f"{_('Total')} {cells[0]}"
            yield [(cell, column.kind in FIGURES) for cell, column in zip(cells, visible, strict=True)]


def table_of(
    columns: Sequence[ReportColumn], totals: Sequence[ReportRow], link: Callable[[ReportRow], str] | None = None
) -> type[ReportTable]:
    """`link` gives the address that the first column of a row leads to."""
    layout = [column for column in columns if column.shown != "never"]
    declared = {column.key: PrintedColumn(column, None if place else link) for place, column in enumerate(layout)}
    return type(
        "ReportTable", (ReportTable,), {**declared, "layout": layout, "totals": totals, "Meta": ReportTable.Meta}
    )
