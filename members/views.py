from urllib.parse import urlsplit

from django.http import HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from members.documents import DocumentType
from members.fields import label_of
from members.forms import MemberForm
from members.models import Member
from members.search import find_members, with_document
from members.services import DETAILS, REGISTRARS, register_member, update_member
from members.tables import MemberFilters, MemberTable

SUGGESTIONS = 8


@allow(*EVERYONE)
def member_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(Member.objects.select_related("branch"), request.user).order_by("search_name", "pk")
    return list_page(request, _("Members"), MemberTable, rows, MemberFilters, template="members/list.html")


def _return_address(request: StaffRequest) -> str:
    """The page of this site that sent the person here, if any."""
    address = request.GET.get("next", "")
    return address if address.startswith("/") and url_has_allowed_host_and_scheme(address, None) else ""


def _with_member(address: str, member: Member) -> str:
    parts = urlsplit(address)
    query = QueryDict(parts.query, mutable=True)
    query["member"] = str(member.pk)
    return parts._replace(query=query.urlencode()).geturl()


@allow(*REGISTRARS)
def new(request: StaffRequest) -> HttpResponse:
    initial = {"kind": Member.Kind.PERSON, "document_type": DocumentType.DNI, "branch": request.user.branch_id}
    form = MemberForm(request.POST or None, staff=request.user, today=request.today, initial=initial)
    came_from = _return_address(request)
    if form.is_valid():
        with refusals_shown_on(form):
            member = register_member(staff=request.user, today=request.today, **form.details)
            next_page = _with_member(came_from, member) if came_from else member
            return done(request, _("%(name)s is now a member.") % {"name": member.name}, next_page)
    context = {
        "title": _("Register a member"),
        "form": form,
        "submit_label": _("Register"),
        "back_url": came_from or reverse("members:list"),
        "continue_url": came_from and form.duplicate and _with_member(came_from, form.duplicate),
    }
    return render(request, "members/form.html", context)


@allow(*REGISTRARS)
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(Member, pk=pk)
    initial = {field: member.serializable_value(field) for field in ("kind", *DETAILS)}
    form = MemberForm(request.POST or None, staff=request.user, today=request.today, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            update_member(staff=request.user, member=member, today=request.today, **form.details)
            return done(request, _("The changes are saved."), member)
    context = {"title": _("Edit details"), "form": form, "member": member, "back_url": member.get_absolute_url()}
    return render(request, "members/form.html", context)


@allow(*EVERYONE)
def suggestions(request: StaffRequest) -> HttpResponse:
    """The picker's options. A member can be served at any branch, so all branches are searched."""
    text = request.GET.get("q", "")[:100].rpartition("·")[2]
    found = find_members(text, SUGGESTIONS + 1)
    holders = list(with_document(text))
    context = {
        "options": [(member, label_of(member)) for member in found[:SUGGESTIONS]],
        "exact": holders[0] if len(holders) == 1 else None,
        "more": len(found) > SUGGESTIONS,
    }
    return render(request, "members/suggestions.html", context)
