"""Columns and groupings that several reports have."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Case, ExpressionWrapper, F, Q, When
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import CentsField
from formulas.dates import ONE_DAY, add_months
from reports.layout.report import DETAIL, Grouping, ReportColumn, ReportRow

Source = Callable[[str], Any]
LISTED = {DETAIL: Grouping(_("In detail"), ())}


def amount(key: str, label: StrOrPromise, source: Any = None, **options: Any) -> ReportColumn:
    if hasattr(source, "resolve_expression"):
        source = ExpressionWrapper(source, output_field=CentsField())
    return ReportColumn(key, label, source or key, "amount", **options)


def only_if(condition: Q, value: Any) -> Case:
    return Case(
        When(condition, then=F(value) if isinstance(value, str) else value), default=0, output_field=CentsField()
    )


def under(prefix: str) -> Source:
    return lambda lookup: prefix + lookup


def _by_record(name: str, label: StrOrPromise, heading: StrOrPromise, words: Any, pk: Any) -> dict[str, Grouping]:
    """The id keeps apart two records with one name."""
    columns = [ReportColumn(name, heading, words), ReportColumn("id", "", pk, shown="never")]
    return {name: Grouping(label, columns, lambda row: {name: row["the_id"]})}


def by_branch(source: Source) -> dict[str, Grouping]:
    return _by_record("branch", _("By branch"), _("Branch"), source("branch__name"), source("branch"))


def by_officer(source: Source) -> dict[str, Grouping]:
    return _by_record("officer", _("By officer"), _("Officer"), source("officer__full_name"), source("officer"))


def by_product(source: Source) -> dict[str, Grouping]:
    return _by_record("product", _("By product"), _("Product"), source("product__name"), source("product"))


def by_loan_parties(prefix: str) -> dict[str, Grouping]:
    return {**by_product(under(prefix)), **by_branch(under(prefix)), **by_officer(under(prefix))}


def month_end(day: date) -> date:
    return add_months(day.replace(day=1), 1) - ONE_DAY


def by_date(lookup: str) -> dict[str, Grouping]:
    def that_day(row: ReportRow) -> dict[str, Any]:
        return {"since": row["the_day"], "until": row["the_day"]}

    return {
        "day": Grouping(_("By day"), [ReportColumn("day", _("Date"), lookup, "date")], that_day),
        "month": Grouping(_("By month"), [ReportColumn("month", _("Month"), TruncMonth(lookup), "month")]),
    }


def holder_columns(source: Source) -> list[ReportColumn]:
    return [
        ReportColumn("member", _("Member"), source("member__name")),
        ReportColumn("document_type", _("Type of document"), source("member__document_type"), shown="in_exports"),
        ReportColumn("document", _("Document number"), source("member__document_number"), shown="in_exports"),
    ]


def off_screen(columns: Iterable[ReportColumn], *keys: str) -> list[ReportColumn]:
    return [replace(column, shown="in_exports") if column.key in keys else column for column in columns]


def loan_columns(prefix: str) -> list[ReportColumn]:
    return [
        ReportColumn("loan", _("Loan"), f"{prefix}number", "code", route="loans:detail"),
        *holder_columns(under(prefix)),
        ReportColumn("branch", _("Branch"), f"{prefix}branch__name", shown="in_exports"),
        ReportColumn("officer", _("Officer"), f"{prefix}officer__full_name", shown="in_exports"),
        ReportColumn("product", _("Product"), f"{prefix}product__name"),
    ]
