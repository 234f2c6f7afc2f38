import django_filters
import django_tables2 as tables
from django.utils.dates import WEEKDAYS
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.pages.filters import BranchFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, NumberColumn, Table
from groups.models import OPEN, Status
from groups.selectors import matching
from loans.tables import ArrearsFilter, DaysLateColumn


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


class GroupFilters(FilterSet):
    q = SearchFilter(label=_("Name or number"), method=lambda groups, _name, text: groups.filter(matching(text)))
    meeting_day = django_filters.ChoiceFilter(label=_("Meeting day"), choices=list(WEEKDAYS.items()))
    status = django_filters.ChoiceFilter(label=_("Status"), choices=[(each.value, each.label) for each in OPEN])
    arrears = ArrearsFilter()
    branch = BranchFilter()
