from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, Min, OuterRef, QuerySet, Subquery, Sum
from django.utils import timezone
from django.utils.dates import WEEKDAYS
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, NumberColumn, Table
from groups.models import OPEN, Group, Membership, Status
from groups.queries import matching
from loans.models import Loan
from loans.tables import DaysLateColumn


def listed_groups() -> QuerySet[Group]:
    """With the size of each, and the figures of its open cycle."""
    seats = Membership.objects.filter(group=OuterRef("pk"), left_on=None).values("group")
    loans = Loan.objects.filter(share__cycle__group=OuterRef("pk"), status__in=OPEN)
    live = loans.filter(status=Status.ACTIVE).values("share__cycle__group")
    newest = loans.order_by("-pk")
    groups = Group.objects.select_related("officer", "branch").annotate(
        size=Subquery(seats.annotate(total=Count("pk")).values("total")),
        cycle_number=Subquery(newest.values("share__cycle__number")[:1]),
        status=Subquery(newest.values("status")[:1]),
        currency=Subquery(newest.values("currency")[:1]),
        balance=Subquery(live.annotate(total=Sum("balance")).values("total")),
        next_due_on=Subquery(live.annotate(first=Min("next_due_on")).values("first")),
    )
    return groups.order_by("search_name")


class GroupTable(Table):
    on_phone = ("name", "balance", "late")

    number = tables.Column(_("Number"), order_by="id", attrs={"td": {"class": "text-nowrap"}})
    name = tables.Column(_("Group"), linkify=True, order_by="search_name")
    meeting_day = tables.Column(_("Meeting day"))
    meeting_place = tables.Column(_("Meeting place"), visible=False)
    branch = tables.Column(_("Branch"), visible=False)
    officer = tables.Column(_("Officer"), order_by="officer__full_name")
    size = NumberColumn(_("Group members"))
    cycle_number = NumberColumn(_("Cycle"))
    status = tables.Column(_("Status"), empty_values=())
    currency = tables.Column(_("Currency"), visible=False)
    balance = AmountColumn(_("Principal balance"), currency="currency")
    next_due_on = DateColumn(_("Next due date"))
    late = DaysLateColumn(_("Days late"), accessor="next_due_on", order_by="-next_due_on")

    class Meta(Table.Meta):
        empty_text = _("No groups yet.")

    def value_status(self, value: str | None) -> str:
        return str(Status(value).label if value else _("No open cycle"))

    def render_status(self, value: str | None) -> str:
        return format_html('<span class="status status-{}">{}</span>', value or "idle", self.value_status(value))


class GroupSearchFilter(SearchFilter):
    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        return queryset.filter(matching(value)) if value else queryset


class GroupFilters(FilterSet):
    q = GroupSearchFilter(label=_("Name or number"))
    meeting_day = django_filters.ChoiceFilter(label=_("Meeting day"), choices=list(WEEKDAYS.items()))
    status = django_filters.ChoiceFilter(label=_("Status"), choices=[(each.value, each.label) for each in OPEN])
    arrears = django_filters.ChoiceFilter(
        label=_("Arrears"), choices=[("late", _("Overdue")), ("current", _("Up to date"))], method="by_arrears"
    )
    branch = BranchFilter()

    def by_arrears(self, groups: QuerySet[Group], name: str, value: str) -> QuerySet[Group]:
        return groups.filter(**{"next_due_on__lt" if value == "late" else "next_due_on__gte": timezone.localdate()})
