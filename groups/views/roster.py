from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import EVERYONE, LENDERS, StaffRequest, allow
from core.pages.forms import done, refusals_shown_on
from core.trail import audit
from groups.forms.roster import GroupForm, JoinForm, LeaveForm, OfficesForm
from groups.models import Group
from groups.selectors import open_cycle_of, roster_of
from groups.services.roster import change_details, elect, form_group, join_group, leave_group
from groups.views.lookup import find_group


@allow(*LENDERS)
def new(request: StaffRequest) -> HttpResponse:
    form = GroupForm(request.POST or None, staff=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            group = form_group(staff=request.user, today=request.today, details=form.details())
            return done(request, _("The group is saved. Now add its members."), "groups:roster", group.number)
    context = {"title": _("New group"), "back_url": reverse("groups:list")}
    return render(request, "groups/details.html", {"form": form, **context})


@allow(*LENDERS)
def edit(request: StaffRequest, number: str) -> HttpResponse:
    group = find_group(number)
    form = GroupForm(request.POST or None, staff=request.user, group=group)
    if form.is_valid():
        with refusals_shown_on(form):
            change_details(staff=request.user, group=group, details=form.details())
            return redirect(group)
    context = {"title": _("Edit details"), "back_url": group.get_absolute_url()}
    return render(request, "groups/details.html", {"form": form, "group": group, **context})


def _roster_page(
    request: StaffRequest, group: Group, joining: JoinForm | None = None, offices: OfficesForm | None = None
) -> HttpResponse:
    seats = list(roster_of(group))
    joining = joining or JoinForm()
    joining.fields["member"].widget.attrs["autofocus"] = True
    context = {
        "group": group,
        "roster": seats,
        "former": group.memberships.exclude(left_on=None).select_related("member").order_by("-left_on", "-pk"),
        "open_cycle": open_cycle_of(group),
        "joining": joining,
        "offices": offices or OfficesForm(roster=seats),
    }
    return render(request, "groups/roster.html", context)


@allow(*EVERYONE)
def roster(request: StaffRequest, number: str) -> HttpResponse:
    group = find_group(number)
    audit.record_lookup(request.user, group, group.branch)
    return _roster_page(request, group)


@allow(*LENDERS)
def join(request: StaffRequest, number: str) -> HttpResponse:
    group, form = find_group(number), JoinForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            member = form.cleaned_data["member"]
            join_group(staff=request.user, today=request.today, group=group, member=member)
            return done(request, _("%(member)s has joined the group.") % {"member": member}, "groups:roster", number)
    return _roster_page(request, group, joining=form)


@allow(*LENDERS)
def offices(request: StaffRequest, number: str) -> HttpResponse:
    group = find_group(number)
    form = OfficesForm(request.POST or None, roster=list(roster_of(group)))
    if form.is_valid():
        with refusals_shown_on(form):
            elect(staff=request.user, group=group, holders=form.holders())
            return done(request, _("The offices are saved."), "groups:roster", number)
    return _roster_page(request, group, offices=form)


@allow(*LENDERS)
def leave(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    group, form = find_group(number), LeaveForm(request.POST or None)
    member = get_object_or_404(group.memberships, pk=pk).member
    if form.is_valid():
        with refusals_shown_on(form):
            reason = form.cleaned_data["reason"]
            leave_group(staff=request.user, today=request.today, group=group, member=member, reason=reason)
            return redirect("groups:roster", number)
    context = {
        "title": _("Take out of the group"),
        "intro": _("%(member)s leaves today, and stays in the group's history.") % {"member": member},
        "submit_label": _("Take out of the group"),
        "danger": True,
        "back_url": reverse("groups:roster", args=[number]),
    }
    return render(request, "groups/form.html", {"form": form, "group": group, **context})
