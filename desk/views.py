"""The search box, and the member's page."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from core.confirming import confirmed_in
from core.models import Role
from core.pages.forms import done, refusals_shown_on
from core.trail import audit
from desk.forms import HandOverForm
from desk.handing_over import hand_over
from desk.selectors import find, totals_of
from ledger.contracts import kinds
from members.models import Member

LONGEST_QUERY = 100
SUGGESTIONS = 8
RESULTS = 40


@allow(*EVERYONE)
def search(request: StaffRequest) -> HttpResponse:
    """Enter on a single match opens it."""
    text = " ".join(request.GET.get("q", "").replace("\0", "").split())[:LONGEST_QUERY]
    limit = SUGGESTIONS if request.htmx else RESULTS
    hits = find(text, limit + 1) if text else []
    if len(hits) == 1 and not request.htmx:
        return redirect(hits[0].url)
    context = {"text": text, "hits": hits[:limit], "more": len(hits) > limit}
    return render(request, "desk/hits.html" if request.htmx else "desk/search.html", context)


@allow(*EVERYONE)
def member_page(request: StaffRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(Member.objects.select_related("branch"), pk=pk)
    audit.record_lookup(request.user, member, member.branch)
    sections = [kind.holdings(member.pk, request.today) for kind in kinds()]
    context = {"member": member, "sections": sections, "totals": totals_of(sections)}
    return render(request, "desk/member.html", {**context, "days_late": max(each.days_late for each in sections)})


@allow(Role.SUPERVISOR)
def hand_over_page(request: StaffRequest) -> HttpResponse:
    form = HandOverForm(request.POST or None, staff=request.user, initial=request.GET.dict())
    if form.is_valid():
        with refusals_shown_on(form):
            reason, confirmed = form.cleaned_data["reason"], confirmed_in(form.data)
            moved = hand_over(staff=request.user, moving=form.moving(), reason=reason, confirmed=confirmed)
            return done(request, _("Reassigned. %(moved)s.") % {"moved": moved}, "desk:hand_over")
    intro = _(
        "Loans and groups go to the new officer, and to that officer's branch. Unless you choose whose they are now, "
        "savings accounts and members move to that branch too."
    )
    context = {"title": _("Reassign a portfolio"), "intro": intro, "form": form, "submit_label": _("Reassign")}
    return render(request, "core/form_page.html", {**context, "back_url": reverse("loans:arrears")})
