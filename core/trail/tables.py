from datetime import date, datetime, time, timedelta
from html import escape
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.utils.translation import gettext, gettext_lazy as _

from core.models import AuditRecord, Staff
from core.pages.filters import BranchFilter, DateFilter, FilterSet, RecordFilter, SearchFilter
from core.pages.tables import DateColumn, Table
from core.trail.changes import changes_of
from core.typed.text import fold

CHANGES_IN_A_ROW = 3
LONGEST = 90


class TrailTable(Table):
    at = DateColumn(_("When"), linkify=True, order_by="pk")
    staff = tables.Column(_("Who"), accessor="staff_name", default=_("The system"), orderable=False)
    branch = tables.Column(_("Branch"), accessor="branch_name", orderable=False)
    action = tables.Column(_("Action"), orderable=False)
    subject = tables.Column(_("Concerning"), orderable=False)
    changes = tables.Column(_("Values"), empty_values=(), orderable=False, attrs={"td": {"class": "small"}})

    def render_action(self, value: str) -> str:
        return gettext(value)

    def render_changes(self, record: AuditRecord) -> str:
        lines = [text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…" for text in map(str, changes_of(record))]
        if hidden := lines[CHANGES_IN_A_ROW + 1 :]:
            lines[CHANGES_IN_A_ROW:] = [gettext("and %(count)s more") % {"count": len(hidden) + 1}]
        return mark_safe("".join(f"<div>{escape(line)}</div>" for line in lines))

    def value_changes(self, record: AuditRecord) -> str:
        return "; ".join(map(str, changes_of(record)))


def _start_of(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))


def _recorded_actions() -> list[str]:
    """It hops through the index from one action to the next, where DISTINCT would read the whole trail."""
    table = AuditRecord._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH RECURSIVE seen (name) AS (SELECT MIN(action) FROM {table} UNION ALL "
            f"SELECT (SELECT MIN(action) FROM {table} WHERE action > name) FROM seen WHERE name IS NOT NULL) "
            "SELECT name FROM seen WHERE name IS NOT NULL"
        )
        return [name for (name,) in cursor.fetchall()]


class TrailFilters(FilterSet):
    q = SearchFilter(method="matching")
    staff = RecordFilter(Staff.objects.all(), "full_name", label=_("Who"))
    action = django_filters.ChoiceFilter(label=_("Action"))
    since = DateFilter(label=_("From"), method="from_day")
    until = DateFilter(label=_("To"), method="to_day")
    branch = BranchFilter()
    subject_type = django_filters.CharFilter(widget=forms.HiddenInput)
    subject_id = django_filters.CharFilter(widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actions = {action: gettext(action) for action in _recorded_actions()}
        self.filters["action"].extra["choices"] = sorted(self.actions.items(), key=lambda pair: fold(pair[1]))

    def matching(self, queryset: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        """Each word is in the subject, a value, the action as it is shown, or the name of who did it."""
        people = {person.pk: fold(f"{person.full_name} {person.username}") for person in Staff.objects.all()}
        for word in fold(text).split():
            queryset = queryset.filter(
                Q(search_text__contains=word)
                | Q(action__in=[action for action, shown in self.actions.items() if word in fold(shown)])
                | Q(staff__in=[pk for pk, names in people.items() if word in names])
            )
        return queryset

    def from_day(self, queryset: QuerySet[Any], name: str, day: date) -> QuerySet[Any]:
        return queryset.filter(at__gte=_start_of(day))

    def to_day(self, queryset: QuerySet[Any], name: str, day: date) -> QuerySet[Any]:
        return queryset.filter(at__lt=_start_of(day + timedelta(days=1)))
