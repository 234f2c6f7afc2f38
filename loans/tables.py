from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, RecordFilter, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, NumberColumn, RateColumn, StatusColumn, Table, badge
from loans.models import Loan
from loans.selectors import with_number
from members.search import matching
from products.models import Product


class DaysLateColumn(NumberColumn):
    """Counted to today, whatever the last day closed."""

    def render(self, value: date, table: Table) -> int | str:
        return self.value(value, table) or "—"

    def value(self, value: date, table: Table) -> int:  # type: ignore[override]
        return max(0, (table.request.today - value).days)


class LoanTable(Table):
    on_phone = ("number", "member", "status", "balance")

    number = tables.Column(_("Loan"), linkify=True, order_by="id", attrs={"td": {"class": "text-nowrap"}})
    legacy_code = tables.Column(_("Earlier code"), visible=False)
    member = tables.Column(_("Member"), order_by="member__search_name")
    document = tables.Column(_("Document number"), accessor="member__document_number", visible=False)
    product = tables.Column(_("Product"), order_by="product__name")
    status = StatusColumn(_("Status"))
    disbursed_on = DateColumn(_("Disbursement"))
    currency = tables.Column(_("Currency"), visible=False)
    amount = AmountColumn(_("Amount"), currency="currency")
    tea = RateColumn("TEA", visible=False)
    balance = AmountColumn(_("Principal balance"), currency="currency")
    next_due_on = DateColumn(_("Next due date"))
    late = DaysLateColumn(_("Days late"), accessor="next_due_on")

    class Meta(Table.Meta):
        empty_text = _("No loans yet. Start one from the simulator, or from a member's page.")

    def order_late(self, loans: QuerySet[Loan], is_descending: bool) -> tuple[QuerySet[Loan], bool]:
        """Those that owe nothing count as not late, wherever the database would sort an empty date."""
        due = F("next_due_on")
        return loans.order_by(due.asc(nulls_last=True) if is_descending else due.desc(nulls_first=True)), True

    def render_status(self, value: str, record: Loan) -> str:
        is_late = record.next_due_on is not None and record.next_due_on < self.request.today
        return badge("overdue", _("Overdue")) if is_late else badge(record.status, value)

    def value_status(self, value: str) -> str:
        return value

    def value_currency(self, record: Loan) -> str:
        return record.currency


class ArrearsFilter(django_filters.ChoiceFilter):
    def __init__(self, **also: Any) -> None:
        self.also = also
        super().__init__(label=_("Arrears"), choices=[("late", _("Overdue")), ("current", _("Up to date"))])

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        comparison = "next_due_on__lt" if value == "late" else "next_due_on__gte"
        return rows.filter(**self.also, **{comparison: self.parent.request.today}) if value else rows


class LoanFilters(FilterSet):
    q = SearchFilter(label=_("Member or loan"), method="by_text")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Loan.Status)
    product = RecordFilter(Product.objects.filter(kind__in=Product.LOAN_KINDS), label=_("Product"))
    arrears = ArrearsFilter(status=Loan.Status.ACTIVE)
    branch = BranchFilter()

    def by_text(self, loans: QuerySet[Loan], name: str, value: str) -> QuerySet[Loan]:
        held = matching(value, "member")
        if numbered := list(with_number(value).values_list("pk", flat=True)):
            by_member = Loan.objects.filter(held).values("pk")
            return loans.filter(pk__in=by_member.union(Loan.objects.filter(pk__in=numbered).values("pk")))
        return loans.filter(held)
