import base64
import time
from typing import Any

import segno
from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib.auth import update_session_auth_hash, user_login_failed
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django_otp.util import random_hex

from core.access import EVERYONE, StaffRequest, allow, public
from core.models import Institution, Staff
from core.pages.forms import done, refusals_shown_on
from core.signin import authenticators, lockout, passwords, sessions
from core.signin.forms import CodeForm, PasswordChangeForm, SignInForm

AWAITING_CODE = "awaiting_code"
SECONDS_TO_GIVE_CODE = 300
NEW_DEVICE_KEY = "new_device_key"


class SignIn(LoginView):
    template_name = "core/signin/login.html"
    authentication_form = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        staff = form.get_user()
        if not authenticators.has_authenticator(staff):
            sessions.begin(self.request, staff)
            return redirect(self.get_success_url())
        self.request.session.flush()
        self.request.session[AWAITING_CODE] = {
            "staff": staff.pk,
            "password": staff.get_session_auth_hash(),
            "until": time.time() + SECONDS_TO_GIVE_CODE,
            "next": self.get_success_url(),
        }
        return redirect("core:login_code")

    def get_success_url(self) -> str:
        address = super().get_success_url()
        return address if address.startswith("/") else settings.LOGIN_REDIRECT_URL


def _awaiting_code(request: HttpRequest) -> Staff | None:
    """Whoever gave the right password a moment ago, if it is still their password."""
    awaiting = request.session.get(AWAITING_CODE)
    if not awaiting or awaiting["until"] < time.time():
        return None
    staff = Staff.objects.filter(pk=awaiting["staff"], is_active=True).first()
    return staff if staff and staff.get_session_auth_hash() == awaiting["password"] else None


@public
@never_cache
def login_code(request: HttpRequest) -> HttpResponse:
    staff = _awaiting_code(request)
    if staff is None:
        return redirect("core:login")
    credentials = {"username": staff.username}
    if not AxesProxyHandler.is_allowed(request, credentials):
        return locked_out(request)
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if authenticators.accepts_code(staff, form.cleaned_data["code"]):
            address = request.session.pop(AWAITING_CODE)["next"]
            sessions.begin(request, staff)
            return redirect(address)
        user_login_failed.send(sender=__name__, credentials=credentials, request=request)
        form.add_error(None, authenticators.wrong_code())
    return render(request, "core/signin/code.html", {"form": form})


def locked_out(request: HttpRequest, response: HttpResponse | None = None, credentials: Any = None) -> HttpResponse:
    # axes leaves a count only on the attempt that it counted, so a lock is recorded once.
    if getattr(request, "axes_failures_since_start", None):
        lockout.record_lockout(lockout.attempted_username(request, credentials))
    context = {"minutes": settings.AXES_COOLOFF_TIME.seconds // 60}
    return render(request, "core/signin/locked.html", context, status=429)


@allow(*EVERYONE)
@sensitive_post_parameters()
def password(request: StaffRequest) -> HttpResponse:
    form = PasswordChangeForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            typed = form.cleaned_data
            passwords.change_password(staff=request.user, current=typed["current"], password=typed["password"])
            update_session_auth_hash(request, request.user)
            return done(request, _("Your password is changed."), "/")
    return render(request, "core/signin/password.html", {"title": _("Change my password"), "form": form})


@allow(*EVERYONE)
@never_cache
def authenticator(request: StaffRequest) -> HttpResponse:
    staff = request.user
    if authenticators.has_authenticator(staff):
        sessions.review(request, staff, Institution.current())
        return render(request, "core/signin/authenticator_ready.html", {"title": _("Authenticator")})
    key = request.session.setdefault(NEW_DEVICE_KEY, random_hex(20))
    form = CodeForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            authenticators.enrol(staff=staff, key=key, code=form.cleaned_data["code"])
            del request.session[NEW_DEVICE_KEY]
            sessions.review(request, staff, Institution.current())
            return redirect("core:authenticator")
    device = authenticators.unsaved_device(staff, key)
    secret = base64.b32encode(device.bin_key).decode()
    context = {
        "title": _("Authenticator"),
        "form": form,
        "qr": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "secret": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
    }
    return render(request, "core/signin/authenticator.html", context)
