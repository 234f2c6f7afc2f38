import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import DateColumn, Table
from members.models import Member
from members.search import matching


class MemberTable(Table):
    on_phone = ("name", "document_number")

    name = tables.Column(_("Name"), linkify=True, order_by="search_name")
    document_type = tables.Column(_("Type of document"))
    document_number = tables.Column(_("Document number"))
    phone = tables.Column(_("Phone"), orderable=False)
    address = tables.Column(_("Address"), orderable=False)
    branch = tables.Column(_("Branch"), accessor="branch__name")
    created_at = DateColumn(_("Registered on"), order_by="id")

    class Meta(Table.Meta):
        empty_text = _("No members yet. Register the first one, or import them from a spreadsheet.")

    def value_document_type(self, record: Member) -> str:
        return record.document_type


class MemberFilters(FilterSet):
    q = SearchFilter(label=_("Name or document"), method=lambda members, _name, text: members.filter(matching(text)))
    kind = django_filters.ChoiceFilter(label=_("Kind of member"), choices=Member.Kind)
    branch = BranchFilter()
