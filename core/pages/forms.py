"""How every form is drawn, and how a service's refusal reaches it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.renderers import TemplatesSetting

from core.money import SYMBOLS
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
    except ValidationError as refusal:
        for field, errors in refusal.update_error_dict({}).items():
            visible = field != NON_FIELD_ERRORS and field in form.fields and not form[field].is_hidden
            form.add_error(field if visible else None, ValidationError(errors))
