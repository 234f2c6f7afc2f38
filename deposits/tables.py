from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, RateColumn, StatusColumn, Table
from deposits.models import TermDeposit
from deposits.selectors import numbered
from members.search import matching


class DepositTable(Table):
    on_phone = ("number", "holder", "balance")

    number = tables.Column(_("Term deposit"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}})
    old_code = tables.Column(_("Old code"), visible=False)
    holder = tables.Column(_("Holder"), accessor="member__name", order_by="member__search_name")
    document = tables.Column(_("Document number"), accessor="member__document_number", visible=False)
    product = tables.Column(_("Product"), accessor="product__name", visible=False)
    branch = tables.Column(_("Branch"), accessor="branch__name", visible=False)
    opened_on = DateColumn(_("Opened on"), visible=False)
    currency = tables.Column(_("Currency"), visible=False)
    balance = AmountColumn(_("Balance"), currency="currency")
    tea = RateColumn("TEA")
    matures_on = DateColumn(_("Matures on"))
    at_maturity = tables.Column(_("At maturity"))
    status = StatusColumn(_("Status"))

    class Meta(Table.Meta):
        empty_text = _("No term deposits yet. Open the first one, or import them from a spreadsheet.")


class DepositFilters(FilterSet):
    q = SearchFilter(label=_("Holder or deposit"), method="by_text")
    currency = django_filters.ChoiceFilter(label=_("Currency"), choices=Currency)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=TermDeposit.Status)
    branch = BranchFilter()

    def by_text(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        exact = queryset.filter(numbered(value))
        return exact if exact.exists() else queryset.filter(matching(value, "member"))
