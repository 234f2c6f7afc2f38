"""What a session must keep to: it ends when idle, and goes nowhere until its password and authenticator are set."""

import time
from collections.abc import Callable
from typing import Any

from django.contrib import auth, messages
from django.db import OperationalError, connection, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _, gettext_noop
from django_htmx.http import HttpResponseClientRedirect

from core.access import PUBLIC, StaffRequest
from core.models import Institution, Staff
from core.signin.authenticators import has_authenticator
from core.trail import audit
from core.web.addresses import client_address

# The session is written, and the institution's rules are read, once in this many seconds at most.
REVIEW_SECONDS = 60
SEEN_AT = "seen_at"
OWES_AUTHENTICATOR = "owes_authenticator"


def review(request: HttpRequest, staff: Staff, institution: Institution) -> None:
    request.session[SEEN_AT] = int(time.time())
    request.session[OWES_AUTHENTICATOR] = institution.requires_authenticator and not has_authenticator(staff)


def begin(request: HttpRequest, staff: Staff) -> None:
    auth.login(request, staff, backend="core.signin.backend.StaffBackend")
    review(request, staff, Institution.current())
    request.session.clear_expired()
    audit.record(staff, gettext_noop("Signed in"), staff, after={"ip_address": client_address(request) or ""})


def _can_write() -> bool:
    """SQLite has one writer. While a long import is that one, a page must not wait just to renew its session."""
    if connection.vendor != "sqlite":
        return True
    with connection.cursor() as cursor:
        (usual_wait,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 200")
        try:
            with transaction.atomic():
                return True
        except OperationalError:
            return False
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual_wait}")


def _end_if_idle(request: StaffRequest) -> None:
    now = time.time()
    idle_seconds = now - request.session.get(SEEN_AT, now)
    if idle_seconds < REVIEW_SECONDS:
        return
    institution = Institution.current()
    if idle_seconds <= institution.idle_minutes * 60:
        if _can_write():
            review(request, request.user, institution)
        return
    auth.logout(request)
    notice = _("Your session ended after %(minutes)s minutes without use. Sign in again to go on.")
    messages.info(request, notice % {"minutes": institution.idle_minutes})


def _page_owed(request: StaffRequest) -> str | None:
    if request.user.must_change_password:
        return reverse("core:password")
    return reverse("core:authenticator") if request.session.get(OWES_AUTHENTICATOR) else None


class SessionRulesMiddleware(MiddlewareMixin):
    def process_view(self, request: StaffRequest, view: Callable[..., Any], *arguments: Any) -> HttpResponse | None:
        if getattr(view, "access", None) == PUBLIC or not request.user.is_authenticated:
            return None
        _end_if_idle(request)
        owed = request.user.is_authenticated and _page_owed(request)
        if not owed or owed == request.path:
            return None
        return HttpResponseClientRedirect(owed) if request.htmx else redirect(owed)
