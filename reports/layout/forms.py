"""What a person asks of a report. A date that is left empty takes its default, and the form shows it."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.access import within_branch
from core.models import Branch, Staff
from core.money import Currency
from core.typed.fields import DateField
from products.models import Product

ALL = _("All")


def optional_choice(label: StrOrPromise, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", ALL), *choices], required=False)


class Selection(forms.Form):
    branch = forms.ModelChoiceField(Branch.objects.all(), label=_("Branch"), required=False, empty_label=ALL)
    officer = forms.ModelChoiceField(Staff.objects.all(), label=_("Officer"), required=False, empty_label=ALL)
    product = forms.ModelChoiceField(Product.objects.all(), label=_("Product"), required=False, empty_label=ALL)
    currency = optional_choice(_("Currency"), Currency.choices)

    field_order = ["on", "since", "until"]
    product_kinds: tuple[str, ...] = (Product.Kind.LOAN, Product.Kind.GROUP)

    def __init__(self, asked: Mapping[str, Any], *, staff: Staff, today: date, ways: Sequence[str]) -> None:
        """`ways` are the report's groupings, starting with its default."""
        self.staff, self.today = staff, today
        self.by = asked["by"] if asked.get("by") in ways else ways[0]
        super().__init__({**self.default_dates(), **{name: value for name, value in asked.items() if value.strip()}})
        if not staff.sees_all_branches:
            del self.fields["branch"]
        officers = within_branch(Staff.objects.filter(Q(is_teller=True) | Q(is_supervisor=True)), staff)
        if re.fullmatch(r"[0-9]{1,9}", chosen := asked.get("officer", "")):
            officers |= Staff.objects.filter(pk=chosen)  # A row can name someone who has since moved on.
        self._offer("officer", officers)
        self._offer("product", Product.objects.filter(kind__in=self.product_kinds))

    def _offer(self, name: str, records: Any) -> None:
        if isinstance(field := self.fields.get(name), forms.ModelChoiceField):
            field.queryset = records

    def default_dates(self) -> dict[str, date]:
        raise NotImplementedError

    @property
    def days(self) -> list[date]:
        """The day, or the first and the last."""
        return [self.cleaned_data[name] for name in self.default_dates()]

    @property
    def shown_branch(self) -> Branch | None:
        return self.cleaned_data.get("branch") if self.staff.sees_all_branches else self.staff.branch

    def narrowing(self, **lookups: str) -> Q:
        """Each keyword is a field of the form, with the lookup that it filters."""
        chosen = {**self.cleaned_data, "branch": self.shown_branch}
        return Q(**{lookup: chosen[name] for name, lookup in lookups.items() if chosen.get(name)})

    def of_loans(self, prefix: str = "") -> Q:
        return self.narrowing(**{name: prefix + name for name in ("branch", "officer", "product", "currency")})


class DaySelection(Selection):
    on = DateField(label=_("As of"))

    def default_dates(self) -> dict[str, date]:
        return {"on": self.today}

    def clean_on(self) -> date:
        day: date = self.cleaned_data["on"]
        if day > self.today:
            raise forms.ValidationError(_("Choose today or an earlier day."))
        return day


class PeriodSelection(Selection):
    since = DateField(label=_("From"))
    until = DateField(label=_("To"))

    def default_dates(self) -> dict[str, date]:
        return {"since": self.today.replace(day=1), "until": self.today}

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("It cannot be before the first day."))
