from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, StatusColumn, Table
from members.search import matching
from shares.models import ShareAccount
from shares.selectors import numbered


class ShareAccountTable(Table):
    on_phone = ("number", "holder", "balance")

    number = tables.Column(_("Member's number"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}})
    old_code = tables.Column(_("Old code"), visible=False)
    holder = tables.Column(_("Member"), accessor="member__name", order_by="member__search_name")
    document = tables.Column(_("Document number"), accessor="member__document_number", visible=False)
    branch = tables.Column(_("Branch"), accessor="branch__name")
    admitted_on = DateColumn(_("Admitted on"))
    balance = AmountColumn(_("Share capital"), currency="currency")
    status = StatusColumn(_("Status"))

    class Meta(Table.Meta):
        empty_text = _(
            "Nobody has been admitted yet. Admit a member from her page, or import the members' share capital."
        )


class ShareAccountFilters(FilterSet):
    q = SearchFilter(label=_("Member or number"), method="by_text")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ShareAccount.Status)
    branch = BranchFilter()

    def by_text(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        exact = queryset.filter(numbered(value))
        return exact if exact.exists() else queryset.filter(matching(value, "member"))
