"""How a service says that it needs a supervisor, and finds that one has agreed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.models import Authorization, Staff

ASKING = "ask_a_supervisor"


@dataclass(frozen=True, kw_only=True)
class Need:
    """`fingerprint` stands for exactly what is asked. An `action` takes the grant, and gives the page to show next."""

    kind: Authorization.Kind
    subject: Any
    fingerprint: str
    details: Sequence[tuple[str, str]] = ()
    action: Callable[..., str] | None = None
    arguments: dict[str, Any] = field(default_factory=dict)


class NeedsSupervisor(ValidationError):
    def __init__(self, why: str, need: Need) -> None:
        super().__init__(why, code="unauthorized")
        self.why, self.need = why, need

    def as_html(self) -> SafeString:
        button = '{} <button class="btn btn-sm btn-outline-primary" type="submit" name="{}">{}</button>'
        return format_html(button, self.why, ASKING, _("Ask a supervisor"))


class Asked(Exception):
    """The person pressed the button. The middleware files the request, since only it has the page's address."""

    def __init__(self, need: Need, form: forms.BaseForm) -> None:
        self.need, self.form = need, form


def use_grant(staff: Staff, today: date, why: str, need: Need) -> None:
    """A supervisor needs none. Call it in the transaction that posts, so that a refusal leaves the grant unused."""
    if staff.is_supervisor:
        return
    grants = Authorization.objects.filter(
        status=Authorization.Status.GRANTED, staff=staff, day=today, kind=need.kind, fingerprint=need.fingerprint
    )
    if not grants.update(status=Authorization.Status.DONE):
        raise NeedsSupervisor(why, need)
