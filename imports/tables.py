from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from core.money import format_amount, format_rate
from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, NumberColumn, StatusColumn, Table
from imports.forms.upload import kind_choices
from imports.kinds import KINDS
from imports.models import Batch, PreviewRow
from imports.reading.columns import Holds, SheetColumn


class BatchTable(Table):
    filename = tables.Column(_("File"), linkify=True)
    kind = tables.Column(_("Contents"))
    status = StatusColumn(_("Status"))
    new_rows = NumberColumn(_("New rows"))
    error_count = NumberColumn(_("Errors"))
    created_at = DateColumn(_("Sent on"))
    staff = tables.Column(_("Sent by"), accessor="staff__full_name")

    class Meta(Table.Meta):
        empty_text = _("No file has been sent yet.")

    def render_kind(self, value: str) -> str:
        return str(KINDS[value].label)


class BatchFilters(FilterSet):
    kind = django_filters.ChoiceFilter(label=_("Contents"), choices=kind_choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Batch.Status)


class ErrorTable(Table):
    row = NumberColumn(_("Row"))
    column = tables.Column(_("Column"))
    value = tables.Column(_("In the file"), orderable=False)
    cause = tables.Column(_("What is wrong"))


def _as_day(day: date) -> str:
    return f"{day:%d/%m/%Y}"


# For each type of column: its value from the stored JSON, and that value on the page.
_SHOWN: dict[Holds, tuple[Callable[[Any], Any], Callable[[Any], str]]] = {
    Holds.AMOUNT: (Decimal, format_amount),
    Holds.RATE: (Decimal, format_rate),
    Holds.SMALL_RATE: (Decimal, format_rate),
    Holds.RATIO: (Decimal, str),
    Holds.COUNT: (int, str),
    Holds.DATE: (date.fromisoformat, _as_day),
    Holds.BIRTH_DATE: (date.fromisoformat, _as_day),
    Holds.YES_OR_NO: (bool, lambda answer: gettext("Yes") if answer else gettext("No")),
}


class UnderstoodColumn(tables.Column):
    def __init__(self, column: SheetColumn) -> None:
        in_words = column.in_words or str
        self.restore, self.show = _SHOWN.get(column.holds, (lambda value: str(in_words(value)), str))
        style = "num" if self.restore in (Decimal, int) else "text-nowrap"
        attrs = {"th": {"class": style}, "td": {"class": style}}
        super().__init__(column.label, accessor=f"values__{column.name}", orderable=False, attrs=attrs)

    def render(self, value: Any) -> str:
        return self.show(self.restore(value))

    def value(self, value: Any) -> Any:
        return self.restore(value)


class PreviewTable(Table):
    number = NumberColumn(_("Row"))
    is_known = tables.Column(_("Result"))

    def value_is_known(self, value: bool) -> str:
        return gettext("Already in") if value else gettext("To import")

    def render_is_known(self, value: bool) -> str:
        tone = "status" if value else "status status-good"
        return format_html('<span class="{}">{}</span>', tone, self.value_is_known(value))


def preview_table(batch: Batch) -> type[Table]:
    """With the columns that this file turned out to have."""
    first = PreviewRow.objects.filter(batch=batch).order_by("pk").first()
    columns = [column for column in KINDS[batch.kind].columns if first and column.name in first.values]
    # Doubtful rows are stored first.
    doubts = {"doubt": tables.Column(_("To check"), orderable=False, attrs={"td": {"class": "import-doubt"}})}
    shown = {column.name: UnderstoodColumn(column) for column in columns}
    return type("PreviewTable", (PreviewTable,), {**(doubts if first and first.doubt else {}), **shown})


class BalanceTable(Table):
    code = tables.Column(_("Earlier code"), accessor="loan__legacy_code")
    loan = tables.Column(_("Loan"), linkify=True, order_by="loan_id")
    member = tables.Column(_("Member"), accessor="loan__member__name", order_by="loan__member__search_name")
    currency = tables.Column(_("Currency"), accessor="loan__currency")
    amount = AmountColumn(_("Balance in the file"))
    rebuilt = AmountColumn(_("Rebuilt balance"))
    difference = AmountColumn(_("Difference"))

    class Meta(Table.Meta):
        empty_text = _("No imported loan came with a balance to compare.")

    def row_class(self, record: Any) -> str:
        return "marked" if record.difference else ""


class BalanceFilters(FilterSet):
    q = SearchFilter("loan__legacy_code", "loan__number", folded=("loan__member__search_name",))
    result = django_filters.ChoiceFilter(
        label=_("Result"), choices=[("differs", _("They differ")), ("agrees", _("They agree"))], method="by_result"
    )
    branch = BranchFilter("loan__branch")

    def by_result(self, balances: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return balances.filter(difference=0) if value == "agrees" else balances.exclude(difference=0)
