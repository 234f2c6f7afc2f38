"""A report is facts, the ways to group them, and the measures to add up. The currency is part of every group."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from django.db.models import F, QuerySet, Sum, Value
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.models import Role
from core.typed.text import fold
from formulas.money import ZERO, cents
from reports.layout.forms import Selection

ReportRow = dict[str, Any]
Facts = QuerySet[Any, Any] | list[ReportRow]
DETAIL = "detail"


@dataclass(frozen=True)
class ReportColumn:
    """`source` is a lookup or an expression; facts that are a list hold `key` instead. `names` words a stored code."""

    key: str
    label: StrOrPromise
    source: Any = None
    kind: Literal["text", "code", "date", "month", "number", "amount", "rate"] = "text"
    names: Mapping[Any, StrOrPromise] | None = None
    route: str = ""  # A page that takes the value as its only argument.
    shown: Literal["always", "in_exports", "in_summaries", "never"] = "always"
    share_of: tuple[str, str] | None = None  # A percentage: one measure over another.
    tones: Sequence[int] = ()  # For a rank: each one's colour in a chart.

    @property
    def slot(self) -> str:
        """Its name in a row. An annotation cannot have the name of a field."""
        return f"the_{self.key}"

    @property
    def expression(self) -> Any:
        return F(self.source) if isinstance(self.source, str) else self.source


@dataclass(frozen=True)
class Grouping:
    """`opens` gives the filters that list one row's facts."""

    label: StrOrPromise
    columns: Sequence[ReportColumn]
    opens: Callable[[ReportRow], dict[str, Any]] | None = None


@dataclass(frozen=True)
class ReportLayout:
    """What a report finds for one selection. `charted` is the measure to draw, and `headline` those to feature."""

    facts: Facts
    currency: str | None
    measures: Sequence[ReportColumn]
    details: Sequence[ReportColumn]
    order: Sequence[str] = ()
    headline: Sequence[str] = ()
    charted: str = ""
    columns_by: Mapping[str, Sequence[ReportColumn]] = field(default_factory=dict)  # For groupings known only now.

    @property
    def currency_column(self) -> ReportColumn:
        return ReportColumn("currency", _("Currency"), self.currency, "code")

    def measure(self, key: str) -> ReportColumn:
        return next(measure for measure in self.measures if measure.key == key)

    def _expressions(self, columns: Sequence[ReportColumn]) -> dict[str, Any]:
        return {column.slot: column.expression for column in (self.currency_column, *columns) if not column.share_of}

    @property
    def detail_measures(self) -> list[ReportColumn]:
        return [measure for measure in self.measures if measure.shown != "in_summaries"]

    def detail(self) -> Facts:
        if isinstance(self.facts, list):
            return [{f"the_{key}": value for key, value in fact.items()} for fact in self.facts]
        return self.facts.order_by(*self.order).values(**self._expressions([*self.details, *self.detail_measures]))

    def summary(self, columns: Sequence[ReportColumn]) -> list[ReportRow]:
        if isinstance(self.facts, list):
            return self.added_up(self.detail(), columns)
        sums = {measure.slot: Sum(measure.expression) for measure in self.measures if not measure.share_of}
        return self.added_up(self.facts.values(**self._expressions(columns)).annotate(**sums).order_by(), columns)

    def added_up(self, rows: Iterable[ReportRow], columns: Sequence[ReportColumn]) -> list[ReportRow]:
        """One row for each currency and each set of values that read the same."""
        groups: dict[tuple[Any, ...], ReportRow] = {}
        columns = [self.currency_column, *columns]
        for row in sorted(rows, key=lambda row: [_place(column, row[column.slot]) for column in columns]):
            key = tuple(worded(column, row[column.slot]) for column in columns)
            group = groups.setdefault(key, {column.slot: row[column.slot] for column in columns})
            for measure in self.measures:
                if not measure.share_of:
                    nothing = ZERO if measure.kind == "amount" else 0
                    group[measure.slot] = group.get(measure.slot, nothing) + (row[measure.slot] or 0)
        for group in groups.values():
            for measure in self.measures:
                if measure.share_of:
                    group[measure.slot] = percentage(*(group[f"the_{key}"] for key in measure.share_of))
        return list(groups.values())


@dataclass(frozen=True)
class Report:
    """`groupings` start with the default. With `on_positions`, the day's positions are brought up to date first."""

    name: str
    path: str
    title: StrOrPromise
    about: StrOrPromise
    note: StrOrPromise
    roles: Sequence[Role]
    form: type[Selection]
    groupings: Mapping[str, Grouping]
    sheet: Callable[[Selection], ReportLayout]
    on_positions: bool = False
    template: str = "reports/report.html"
    is_in_use: Callable[[], bool] = lambda: True

    @property
    def route(self) -> str:
        return f"reports:{self.name}"


def counted(label: StrOrPromise) -> ReportColumn:
    return ReportColumn("count", label, Value(1), "number", shown="in_summaries")


def percentage(part: Decimal, whole: Decimal) -> Decimal:
    return cents(100 * part / whole) if whole else ZERO


def worded(column: ReportColumn, value: Any) -> Any:
    return value if column.names is None or value is None else str(column.names.get(value, value))


def _place(column: ReportColumn, value: Any) -> tuple[bool, Any]:
    """Codes keep the order of their names, and empty values go last."""
    if column.names is not None:
        return value is None, list(column.names).index(value) if value in column.names else len(column.names)
    return value is None, fold(value) if isinstance(value, str) else value or 0
