"""Filters that lists share."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters.conf import settings

from core.models import Branch
from core.storage.compiled import CompiledQuery
from core.typed.fields import DateField
from core.typed.text import fold


class DateFilter(django_filters.DateFilter):
    field_class = DateField


class SearchFilter(django_filters.CharFilter):
    """Every typed word must be in one of the fields. `folded` ones hold text that went through `fold`."""

    def __init__(self, *fields: str, folded: tuple[str, ...] = (), **kwargs: Any) -> None:
        self.plain, self.folded = fields, folded
        widget = forms.TextInput({"type": "search"})
        super().__init__(**{"label": _("Search"), "max_length": 100, "widget": widget, **kwargs})

    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in (value or "").split():
            anywhere = [(f"{field}__icontains", word) for field in self.plain]
            anywhere += [(f"{field}__contains", fold(word)) for field in self.folded]
            queryset = queryset.filter(Q(*anywhere, _connector=Q.OR))
        return queryset


class RecordFilter(django_filters.ChoiceFilter):
    """One of a few records, such as a product. It reads only their names, where ModelChoiceFilter builds each."""

    def __init__(self, records: QuerySet[Any], shown: str = "name", **kwargs: Any) -> None:
        names = CompiledQuery(lambda: records.values_list("pk", shown))
        super().__init__(choices=lambda: names.all(), **kwargs)


class BranchFilter(RecordFilter):
    def __init__(self, field_name: str = "branch") -> None:
        super().__init__(Branch.objects.all(), field_name=field_name, label=_("Branch"))


class FilterSet(django_filters.FilterSet):
    """Drops the branch filter for staff who see only their own branch."""

    filters: dict[str, Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.request and not self.request.user.sees_all_branches:
            self.filters = {name: each for name, each in self.filters.items() if not isinstance(each, BranchFilter)}
        for each in self.filters.values():
            unnamed = each.extra.get("empty_label", settings.EMPTY_CHOICE_LABEL) == settings.EMPTY_CHOICE_LABEL
            if isinstance(each, django_filters.ChoiceFilter) and unnamed:
                each.extra["empty_label"] = _("All")
