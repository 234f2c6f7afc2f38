"""The pages on which tokens are managed."""

from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from api import tokens
from api.forms import TokenForm
from api.models import ApiToken
from core.access import OVERSEERS, StaffRequest, allow
from core.models import Role
from core.pages.forms import done, refusals_shown_on


@allow(*OVERSEERS)
def token_list(request: StaffRequest) -> HttpResponse:
    listed = ApiToken.objects.select_related("staff__branch").order_by(F("revoked_at").desc(nulls_first=True), "name")
    return render(request, "api/tokens.html", {"title": _("API tokens"), "tokens": listed})


@allow(Role.ADMINISTRATOR)
@never_cache
def new_token(request: StaffRequest) -> HttpResponse:
    form = TokenForm(request.POST or None, initial={"branch": request.user.branch_id})
    if form.is_valid():
        with refusals_shown_on(form):
            terms = tokens.TokenTerms(**form.cleaned_data)
            token, secret = tokens.issue(staff=request.user, terms=terms, today=request.today)
            return render(request, "api/issued.html", {"title": token.name, "token": token, "secret": secret})
    context = {"title": _("New API token"), "submit_label": _("Issue the token"), "form": form}
    return render(request, "core/form_page.html", context | {"back_url": reverse("api_tokens:list")})


@allow(Role.ADMINISTRATOR, Role.SUPERVISOR)
def revoke(request: StaffRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk)
    if request.method == "POST":
        tokens.revoke(staff=request.user, token=token, now=timezone.now())
        return done(request, _("The token is revoked."), "api_tokens:list")
    context = {
        "title": _("Revoke %(name)s") % {"name": token.name},
        "intro": _("It stops working at once, and for good. What it posted stays."),
        "submit_label": _("Revoke"),
        "danger": True,
        "back_url": reverse("api_tokens:list"),
    }
    return render(request, "core/form_page.html", context)
