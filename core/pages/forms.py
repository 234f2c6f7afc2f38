"""How every form is drawn, and how a service's refusal reaches it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.confirming import NeedsConfirming, as_hidden_inputs, confirmed_in
from core.money import SYMBOLS
from core.needs import ASKING, Asked, NeedsSupervisor
from core.refusals import engine_refusals


class BootstrapField(forms.BoundField):
    @property
    def is_choice_list(self) -> bool:
        return isinstance(self.field.widget, forms.RadioSelect | forms.CheckboxSelectMultiple)

    @property
    def symbol(self) -> str:
        return SYMBOLS.get(getattr(self.field, "currency", ""), "")

    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = super().build_widget_attrs(attrs, widget)
        if widget.is_hidden:
            return attrs
        if self.is_choice_list or isinstance(widget, forms.CheckboxInput):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        classes = [style, widget.attrs.get("class"), "is-invalid" if self.errors else None]
        return {**attrs, "class": " ".join(filter(None, classes))}


class BootstrapRenderer(TemplatesSetting):
    form_template_name = "core/forms/form.html"
    field_template_name = "core/forms/field.html"
    bound_field_class = BootstrapField


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Put a service's or the engine's refusal under the field it names, or on top of the form."""
    try:
        with engine_refusals():
            yield
    except NeedsConfirming as unconfirmed:
        form.add_error(None, ValidationError(unconfirmed.as_html(confirmed_in(form.data)), code=unconfirmed.code))
    except NeedsSupervisor as unauthorized:
        if ASKING in form.data:
            raise Asked(unauthorized.need, form) from None
        kept = as_hidden_inputs(confirmed_in(form.data))
        form.add_error(None, ValidationError(unauthorized.as_html() + kept, code=unauthorized.code))
    except ValidationError as refusal:
        for field, errors in refusal.update_error_dict({}).items():
            visible = field != NON_FIELD_ERRORS and field in form.fields and not form[field].is_hidden
            form.add_error(field if visible else None, ValidationError(errors))


def _first_value(field: forms.BoundField) -> str:
    if (value := field.value()) is not None:
        return str(value)
    options = field.subwidgets if field.widget_type == "select" else []
    return str(options[0].data["value"]) if options else ""


def as_first_shown(form: forms.BaseForm) -> dict[str, str]:
    """What a blank form would send, so that its page can open with a preview."""
    return {field.html_name: _first_value(field) for field in form}


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=forms.Textarea({"autofocus": True}))


@contextmanager
def refusals_as_messages(request: HttpRequest, *lead: str, level: int = messages.ERROR) -> Iterator[None]:
    """For a button with no form to show the refusal on."""
    try:
        with engine_refusals():
            yield
    except ValidationError as refusal:
        messages.add_message(request, level, " ".join((*lead, *refusal.messages)))


def done(request: HttpRequest, message: StrOrPromise, to: Any, *arguments: Any) -> HttpResponse:
    """Say that it worked, on the page that `redirect` leads to."""
    messages.success(request, message)
    return redirect(to, *arguments)
