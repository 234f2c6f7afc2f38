from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from core.access import StaffRequest
from core.authorizations.services import ask
from core.money import format_amount
from core.needs import ASKING, Asked


def _as_read(form: forms.BaseForm) -> Iterator[tuple[str, str]]:
    """What the form asks for, in the words that its person saw."""
    for field in form.visible_fields():
        value = form.cleaned_data.get(field.name)
        if value in (None, "", False):
            continue
        choices = {str(key): label for key, label in getattr(field.field, "choices", ())}
        text = (
            format_amount(value)
            if isinstance(value, Decimal)
            else f"{value:%d/%m/%Y}"
            if isinstance(value, date)
            else value
        )
        label = field.field.widget.attrs.get("aria-label", field.label)
        yield str(label), f"{getattr(field, 'symbol', '')} {choices.get(str(value), text)}".strip()


class AuthorizationMiddleware(MiddlewareMixin):
    def process_exception(self, request: StaffRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Asked):
            return None
        kept = (name for name in request.POST if name not in (ASKING, "csrfmiddlewaretoken"))
        authorization = ask(
            staff=request.user,
            today=request.today,
            need=exception.need,
            details=list(_as_read(exception.form)),
            address=request.get_full_path(),
            sent=[(name, value) for name in kept for value in request.POST.getlist(name)],
        )
        return redirect(authorization)
