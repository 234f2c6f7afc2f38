from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Role
from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import DateColumn, NumberColumn, Table


class BadgeColumn(tables.Column):
    """`badges` gives the label and the tone of each value."""

    def __init__(self, *args: Any, badges: dict[Any, tuple[Any, str]], **kwargs: Any) -> None:
        self.badges = badges
        super().__init__(*args, **kwargs)

    def render(self, value: Any) -> str:
        return format_html('<span class="status status-{1}">{0}</span>', *self.badges[value])

    def value(self, value: Any) -> str:
        return str(self.badges[value][0])


class StaffTable(Table):
    full_name = tables.Column(_("Name"), linkify=True)
    username = tables.Column(_("Username"))
    roles = tables.Column(_("Roles"), orderable=False)
    branch = tables.Column(_("Branch"), accessor="branch__name")
    has_authenticator = tables.Column(_("Authenticator"))
    last_login = DateColumn(_("Last sign-in"))
    standing = BadgeColumn(
        _("Status"),
        badges={
            "active": (pgettext_lazy("staff", "Active"), "good"),
            "locked": (pgettext_lazy("staff", "Locked"), "bad"),
            "inactive": (pgettext_lazy("staff", "Inactive"), "plain"),
        },
    )

    def render_roles(self, value: list[Role]) -> str:
        return ", ".join(str(role.label) for role in value)

    def render_has_authenticator(self, value: bool) -> str:
        return str(_("Yes") if value else _("No"))


class StaffFilters(FilterSet):
    q = SearchFilter("full_name", "username")
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, method="holding")
    branch = BranchFilter()

    def holding(self, queryset: QuerySet[Any], name: str, role: str) -> QuerySet[Any]:
        return queryset.filter(**{f"is_{role}": True})


class BranchTable(Table):
    code = tables.Column(_("Code"))
    name = tables.Column(_("Name"), linkify=lambda record: reverse("core:branch", args=[record.pk]))
    address = tables.Column(_("Address"))
    headcount = NumberColumn(_("Staff"))
    is_active = BadgeColumn(
        _("Status"),
        badges={True: (pgettext_lazy("branch", "Open"), "good"), False: (pgettext_lazy("branch", "Closed"), "plain")},
    )


class BranchFilters(FilterSet):
    q = SearchFilter("code", "name", "address")
