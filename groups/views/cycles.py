from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import COUNTER, LENDERS, StaffRequest, allow
from core.models import Role
from core.pages.forms import ReasonForm, as_first_shown, done, refusals_shown_on
from formulas.storage import load_terms
from groups.forms.cycle import CycleDisbursementForm, CycleForm, approval_form
from groups.models import Cycle, Group, Status
from groups.previews import preview_cycle, preview_group_reschedule
from groups.rows import row_field
from groups.selectors import loans_of, open_cycle_of
from groups.services.cycles import apply_for_cycle, decide_cycle, disburse_cycle, edit_cycle, withdraw_cycle
from groups.services.rescheduling import reschedule_cycle
from groups.views.lookup import disbursed_drafts, find_cycle, find_group
from groups.views.pages import group_page
from loans.models import Loan
from loans.services.disbursements import disbursement_day
from loans.views.lookup import whole_number
from loans.views.rescheduling import rescheduling_page


def _preview(form: CycleForm, priced: CycleForm, *, is_sent: bool) -> dict[str, Any]:
    """`priced` is a copy of what `form` shows. Until it is sent, what has not been typed yet is no fault."""
    plan = priced.cycle_offer()
    checked, unfinished = form if is_sent else priced, priced.is_unfinished and not is_sent
    rows = [
        {
            **form.row(seat.member),
            "seat": seat,
            "offer": plan and plan.offers.get(seat.member_id),
            "problems": [] if unfinished else checked.row(seat.member)["errors"],
        }
        for seat in form.seats
    ]
    return {"plan": plan, "checked": checked, "unfinished": unfinished, "rows": rows}


def _application_page(
    request: StaffRequest, group: Group, like: Cycle | None, save: Callable[..., Cycle], title: str
) -> HttpResponse:
    """htmx asks for the preview alone."""
    options: dict[str, Any] = {
        "group": group,
        "like": like,
        "today": request.today,
        "withdrawn": request.user.is_supervisor,
    }
    form = CycleForm(request.POST or None, **options)
    is_sent = form.is_bound and not request.htmx
    if is_sent and form.is_valid():
        with refusals_shown_on(form):
            asked = {"key": form.cleaned_data["key"], "terms": form.terms(), "asks": form.asks}
            cycle = save(staff=request.user, today=request.today, **asked)
            return done(request, _("The application is saved. A supervisor must now approve it."), cycle)
    elif is_sent:
        form.cycle_offer()  # It marks the rows that can be read but that the tariff refuses.
    priced = CycleForm(request.POST or as_first_shown(form), **options)
    context = {"title": title, "group": group, "form": form, **_preview(form, priced, is_sent=is_sent)}
    return render(request, "groups/apply_live.html" if request.htmx else "groups/apply.html", context)


@allow(*LENDERS)
def apply(request: StaffRequest, number: str) -> HttpResponse:
    """`?copy=` starts from that cycle, and not from the last."""
    group = find_group(number)
    if not request.POST and (cycle := open_cycle_of(group)):
        return redirect(cycle)
    like = get_object_or_404(group.cycles, pk=whole_number(request.GET["copy"])) if "copy" in request.GET else None
    return _application_page(request, group, like, partial(apply_for_cycle, group=group), _("New cycle"))


@allow(*LENDERS)
def edit(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle = find_cycle(number, pk)
    if not request.POST and not loans_of(cycle)[0].is_application:
        return redirect(cycle)
    save = partial(edit_cycle, cycle=cycle, now=timezone.now())
    return _application_page(request, cycle.group, cycle, save, _("Edit the application"))


@allow(*LENDERS)
def withdraw(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle, form = find_cycle(number, pk), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            withdraw_cycle(staff=request.user, cycle=cycle, now=timezone.now(), reason=form.cleaned_data["reason"])
            return redirect(cycle)
    context = {"title": _("Withdraw the application"), "submit_label": _("Withdraw the application"), "danger": True}
    context |= {"group": cycle.group, "cycle": cycle, "form": form, "back_url": cycle.get_absolute_url()}
    return render(request, "groups/form.html", context)


@allow(Role.SUPERVISOR)
@require_POST
def approve(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle = find_cycle(number, pk)
    loans = list(loans_of(cycle))
    form = approval_form(request.POST, loans)
    if form.is_valid():
        with refusals_shown_on(form):
            amounts = {loan.member_id: form.cleaned_data[row_field("amount", loan.member_id)] for loan in loans}
            decide_cycle(
                staff=request.user, cycle=cycle, now=timezone.now(), amounts=amounts, seen=form.cleaned_data["seen"]
            )
            return done(request, _("The loan is approved, and can be disbursed."), cycle)
    if loans[0].status == Status.APPLIED:
        return group_page(request, cycle.group, cycle, form)
    messages.warning(request, " ".join(map(str, form.non_field_errors())))
    return redirect(cycle)


@allow(Role.SUPERVISOR)
def reject(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle, form = find_cycle(number, pk), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            decide_cycle(staff=request.user, cycle=cycle, now=timezone.now(), rejection=form.cleaned_data["reason"])
            return redirect(cycle)
    context = {
        "title": _("Reject the application"),
        "intro": _("It is rejected for every member. The next application starts from its list."),
        "submit_label": _("Reject"),
        "danger": True,
        "back_url": cycle.get_absolute_url(),
    }
    return render(request, "groups/form.html", {"group": cycle.group, "cycle": cycle, "form": form, **context})


def _first_dates(loan: Loan, request: StaffRequest, today: date) -> dict[str, date | None]:
    """On another day than the one applied for, the first meeting is found anew."""
    on = disbursement_day(loan, request.user, today)
    return {
        "disbursed_on": on,
        "first_due_on": load_terms(loan.terms).first_due_on if on == loan.disbursed_on else None,
    }


@allow(*COUNTER)
def disbursement(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle, today = find_cycle(number, pk), request.today
    loan = loans_of(cycle)[0]
    if not request.POST and loan.status != Status.APPROVED:
        return redirect(cycle)
    options: dict[str, Any] = {"staff": request.user, "currency": loan.currency, "incoming": False}
    form = CycleDisbursementForm(request.POST or None, initial=_first_dates(loan, request, today), **options)
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            dated = {name: form.cleaned_data[name] for name in ("disbursed_on", "first_due_on", "reason")}
            return redirect(disburse_cycle(order=form.order(request), cycle=cycle, **dated))
    shown = CycleDisbursementForm(request.POST or as_first_shown(form), **options)
    context = {"group": cycle.group, "cycle": cycle, "currency": loan.currency, "form": form}
    context |= shown.previewed(partial(preview_cycle, cycle), today)
    return render(request, "groups/disburse_preview.html" if request.htmx else "groups/disburse.html", context)


@allow(Role.SUPERVISOR)
def reschedule(request: StaffRequest, number: str, pk: int) -> HttpResponse:
    cycle = find_cycle(number, pk)
    drafts, context = disbursed_drafts(cycle), {"group": cycle.group, "cycle": cycle}
    preview, post = partial(preview_group_reschedule, cycle, drafts), partial(reschedule_cycle, cycle=cycle)
    return rescheduling_page(request, drafts, preview, post, "groups/reschedule.html", context)
