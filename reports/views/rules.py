"""The table of classes and provisions, which an administrator keeps up with the law."""

from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.access import OVERSEERS, StaffRequest, allow
from core.models import Role
from core.money import format_rate
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from core.pages.tables import DateColumn, NumberColumn, Table
from core.typed.fields import DateField, RateField
from products.models import Product
from reports.classification import remove_rule, rules_on, set_rule, shipped_rules
from reports.models import ArrearsRule, Grade

LONGEST_DAYS = 3650


class GradeColumn(tables.Column):
    """A class's days overdue, and its provision."""

    def __init__(self, grade: Grade) -> None:
        self.grade = grade
        super().__init__(grade.label, ArrearsRule.RATES[grade])

    def render(self, value: Decimal, record: ArrearsRule) -> str:
        cell = '{} <small class="d-block muted text-nowrap">{}</small>'
        return format_html(cell, format_rate(value), self._days(record))

    def value(self, value: Decimal, record: ArrearsRule) -> str:
        return f"{format_rate(value)} {self._days(record)}"

    def _days(self, record: ArrearsRule) -> str:
        limits = [-1, *(getattr(record, name) for name in record.DAYS)]
        if self.grade == Grade.LOSS:
            return _("Over {last} days").format(last=limits[-1])
        return _("{first} to {last} days").format(first=limits[self.grade] + 1, last=limits[self.grade + 1])


class RuleTable(Table):
    credit_type = tables.Column(_("Type of credit"))
    since = DateColumn(_("In force from"), default=_("The beginning"))
    normal, potential, substandard, doubtful, loss = (GradeColumn(grade) for grade in Grade)
    part_past_due_days = NumberColumn(_("The unpaid part is past due after day"))
    whole_past_due_days = NumberColumn(_("The whole loan is past due after day"))

    class Meta(Table.Meta):
        orderable = False


class EditableRuleTable(RuleTable):
    actions = tables.TemplateColumn(
        template_name="reports/rule_actions.html", verbose_name=_("Actions"), exclude_from_export=True
    )

    class Meta(RuleTable.Meta):
        pass


class RuleForm(forms.Form):
    credit_type = forms.ChoiceField(label=_("Type of credit"), choices=Product.CreditType.choices)
    since = DateField(label=_("In force from"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in ArrearsRule._meta.fields:
            label = capfirst(field.verbose_name)
            if field.name in (*ArrearsRule.RATES, *ArrearsRule.SECURED):
                self.fields[field.name] = RateField(label=label, places=4, most=Decimal(100))
            elif field.name in ArrearsRule.FIGURES:
                self.fields[field.name] = forms.IntegerField(label=label, min_value=0, max_value=LONGEST_DAYS)
        for name in ("on_time_days", *ArrearsRule.SECURED):
            self.fields[name].required = False
        self.fields["on_time_days"].help_text = _("0 for most lenders. A small cooperative may allow 8.")

    def clean(self) -> dict[str, Any]:
        """What is left empty takes the regulation's figure."""
        usual = ArrearsRule()
        return {name: getattr(usual, name) if value is None else value for name, value in self.cleaned_data.items()}


@allow(*OVERSEERS)
def rule_list(request: StaffRequest) -> HttpResponseBase:
    rules = [*shipped_rules(), *ArrearsRule.objects.order_by("since")]
    rules.sort(key=lambda rule: Product.CreditType.values.index(rule.credit_type))
    table = EditableRuleTable if request.user.is_administrator else RuleTable
    return list_page(request, _("Provision rules"), table, rules, template="reports/rules.html")


@allow(Role.ADMINISTRATOR)
def new_rule(request: StaffRequest) -> HttpResponse:
    rules = rules_on(request.today)
    model = rules.get(request.GET.get("type", ""), rules[""])
    initial = {name: getattr(model, name) for name in ("credit_type", *model.FIGURES)}
    form = RuleForm(request.POST or None, initial={**initial, "since": request.today})
    if form.is_valid():
        with refusals_shown_on(form):
            set_rule(staff=request.user, **form.cleaned_data)
            return done(request, _("The rule is saved. Reports on its date or later use it."), "reports:rules")
    context = {
        "title": _("New provision rule"),
        "intro": _("Earlier days keep the rule that they had. A rule with the same type and date is replaced."),
        "form": form,
        "back_url": reverse("reports:rules"),
    }
    return render(request, "reports/rule_form.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def remove(request: StaffRequest, pk: int) -> HttpResponse:
    remove_rule(staff=request.user, rule=get_object_or_404(ArrearsRule, pk=pk))
    return done(request, _("The rule is removed. The one before it applies again."), "reports:rules")
