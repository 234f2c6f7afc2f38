import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from core.access import EVERYONE, StaffRequest, allow
from core.authorizations import services
from core.confirming import confirmed_in
from core.models import Authorization
from core.pages.filters import BranchFilter, FilterSet
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from core.pages.tables import DateColumn, StatusColumn, Table


class AuthorizationTable(Table):
    on_phone = ("kind", "subject", "status")

    kind = tables.Column(_("Operation"), linkify=True)
    subject = tables.Column(_("About"))
    staff = tables.Column(_("Asked by"), order_by="staff__full_name")
    asked_at = DateColumn(_("Date"), order_by="pk")
    status = StatusColumn(_("Status"))
    decided_by = tables.Column(_("Decided by"), order_by="decided_by__full_name")

    class Meta(Table.Meta):
        empty_text = _("Nobody has asked for an authorization.")


class AuthorizationFilters(FilterSet):
    kind = django_filters.ChoiceFilter(label=_("Operation"), choices=Authorization.Kind)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Authorization.Status)
    branch = BranchFilter()


class AnswerForm(forms.Form):
    answer = forms.CharField(label=_("Comment"), max_length=300, required=False, widget=forms.Textarea)


@allow(*EVERYONE)
def authorization_list(request: StaffRequest) -> HttpResponseBase:
    rows = services.visible_to(request.user).defer("details", "sent").order_by("-pk")
    return list_page(request, gettext("Authorizations"), AuthorizationTable, rows, AuthorizationFilters)


def _act(request: StaffRequest, authorization: Authorization, answer: str) -> HttpResponse:
    asked = {"staff": request.user, "authorization": authorization, "today": request.today}
    if "withdraw" in request.POST:
        services.withdraw(**asked)  # type: ignore[arg-type]
    elif "refuse" in request.POST:
        services.refuse(**asked, answer=answer)  # type: ignore[arg-type]
    else:
        grant = services.Grant(**asked, now=timezone.now(), answer=answer, confirmed=confirmed_in(request.POST))  # type: ignore[arg-type]
        next_page = services.grant(grant) or authorization
        if authorization.kind != Authorization.Kind.COUNT:
            return done(request, gettext("It is granted."), next_page)
        messages.warning(request, gettext("The till is closed, with a difference."))
        return redirect(next_page)
    return redirect(authorization)


@allow(*EVERYONE)
def authorization_page(request: StaffRequest, pk: int) -> HttpResponse:
    """While it waits, the page of whoever asked checks on it through htmx."""
    authorization = get_object_or_404(services.visible_to(request.user), pk=pk)
    if request.htmx:
        is_waiting = authorization.status == Authorization.Status.WAITING
        return HttpResponse(status=204) if is_waiting else HttpResponseClientRefresh()
    form = AnswerForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            return _act(request, authorization, form.cleaned_data["answer"])
    is_own, is_count = authorization.staff == request.user, authorization.kind == Authorization.Kind.COUNT
    context = {
        "title": authorization.get_kind_display(),
        "authorization": authorization,
        "form": form,
        "is_own": is_own,
        "is_blind": is_own and is_count,
        "is_recount": is_count and authorization.status == Authorization.Status.REFUSED,
        "may_decide": services.may_decide(request.user, authorization),
        "has_lapsed": authorization.has_lapsed(request.today),
    }
    return render(request, "core/authorization.html", context)
