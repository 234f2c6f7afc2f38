from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, NumberColumn, RateColumn, StatusColumn, Table
from loans.models import Loan
from loans.search import with_number
from members.search import matching
from products.models import Product


def listed_loans() -> QuerySet[Loan]:
    return Loan.objects.select_related("member", "product").defer("terms", "state").order_by("-pk")


class DaysLateColumn(NumberColumn):
    """Counted to today, whatever the last day closed."""

    def render(self, value: date) -> int | str:
        return self.value(value) or "—"

    def value(self, value: date) -> int:
        return max(0, (timezone.localdate() - value).days)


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
    late = DaysLateColumn(_("Days late"), accessor="next_due_on", order_by="-next_due_on")

    class Meta(Table.Meta):
        empty_text = _("No loans yet. Start one from the simulator, or from a member's page.")

    def value_currency(self, record: Loan) -> str:
        return record.currency


class LoanSearchFilter(SearchFilter):
    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return queryset
        held = matching(value, "member")
        if numbered := list(with_number(value).values_list("pk", flat=True)):
            by_member = Loan.objects.filter(held).values("pk")
            return queryset.filter(pk__in=by_member.union(Loan.objects.filter(pk__in=numbered).values("pk")))
        return queryset.filter(held)


class LoanFilters(FilterSet):
    q = LoanSearchFilter(label=_("Member or loan"))
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Loan.Status.choices)
    product = django_filters.ModelChoiceFilter(
        label=_("Product"), queryset=Product.objects.exclude(kind=Product.Kind.SAVINGS)
    )
    arrears = django_filters.ChoiceFilter(
        label=_("Arrears"), choices=[("late", _("Overdue")), ("current", _("Up to date"))], method="by_arrears"
    )
    branch = BranchFilter()

    def by_arrears(self, loans: QuerySet[Loan], name: str, value: str) -> QuerySet[Loan]:
        comparison = "next_due_on__lt" if value == "late" else "next_due_on__gte"
        return loans.filter(status=Loan.Status.ACTIVE, **{comparison: timezone.localdate()})
