from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import COUNTER, LENDERS, StaffRequest, allow
from core.models import Role
from core.pages.forms import ReasonForm, as_first_shown, done, refusals_shown_on
from formulas.storage import load_terms
from ledger.contracts import warnings_about
from loans.forms.applications import ApplicationForm, ApprovalForm, as_applied_for
from loans.forms.servicing import DisbursementForm
from loans.models import Loan
from loans.previews import preview_disbursement, preview_renewal
from loans.services.applications import apply_for_loan, edit_application
from loans.services.decisions import check_individual, decide_loan, withdraw_application
from loans.services.disbursements import disburse, disbursement_day
from loans.services.dossier import copy_dossier
from loans.views.lookup import find_loan
from loans.views.pages import application_page
from members.fields import member_by_id
from products.forms.loan_request import LoanRequestForm


def _application_page(
    request: StaffRequest, initial: dict[str, Any], save: Callable[..., Loan], **page: Any
) -> HttpResponse:
    """htmx asks for the offer alone."""
    options: dict[str, Any] = {"today": request.today, "withdrawn": request.user.is_supervisor}
    form = ApplicationForm(request.POST or None, staff=request.user, initial=initial, **options)
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            loan = save(form.cleaned_data["key"], staff=request.user, today=request.today, **form.details())
            return done(request, _("The application is saved. A supervisor must now approve it."), loan)
    priced = LoanRequestForm(request.POST or as_first_shown(form), **options)
    offer, earlier = priced.offer(covers=form.accepted_covers()), form.marked_loans()
    context: dict[str, Any] = {"form": form, "offer": offer, "problems": priced if request.htmx else None, **page}
    member = member_by_id(request.POST.get("member") or initial.get("member"))
    context["member_warnings"] = warnings_about(member.pk, request.today) if member else []
    context["has_new_member"] = request.htmx and request.POST.get("member") != request.POST.get("renewable_for")
    context["renewal"] = offer and earlier and preview_renewal(offer.terms, earlier, request.today)
    return render(request, "loans/apply_preview.html" if request.htmx else "loans/apply.html", context)


@allow(*LENDERS)
def apply(request: StaffRequest) -> HttpResponse:
    """The simulator sends its fields here in the query string. `?copy=` starts from another loan."""
    source = find_loan(request.GET["copy"]) if "copy" in request.GET else None
    initial = as_applied_for(source, request.today) if source else request.GET.dict()

    @transaction.atomic
    def save(key: str, **asked: Any) -> Loan:
        loan = apply_for_loan(key=key, **asked)
        if source:
            copy_dossier(source, loan, request.today)
        return loan

    return _application_page(request, {**initial, "kept_officer": None}, save, title=_("New application"))


@allow(*LENDERS)
def edit(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_loan(number)
    if not request.POST and (loan.product.is_group or not loan.is_application):
        return redirect(loan)

    def save(_key: str, **asked: Any) -> Loan:
        check_individual(loan)
        return edit_application(loan=loan, **asked)

    return _application_page(
        request, as_applied_for(loan, request.today), save, title=_("Edit the application"), loan=loan
    )


@allow(*LENDERS)
def withdraw(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_loan(number), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            withdraw_application(staff=request.user, loan=loan, now=timezone.now(), reason=form.cleaned_data["reason"])
            return redirect(loan)
    context = {"title": _("Withdraw the application"), "submit_label": _("Withdraw the application"), "danger": True}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


@allow(Role.SUPERVISOR)
@require_POST
def approve(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_loan(number)
    form = ApprovalForm(request.POST, {"amount": loan})
    if form.is_valid():
        with refusals_shown_on(form):
            decide_loan(staff=request.user, loan=loan, now=timezone.now(), **form.cleaned_data)
            return done(request, _("The loan is approved, and can be disbursed."), loan)
    if (loan := find_loan(number)).status == Loan.Status.APPLIED:
        return application_page(request, loan, form)
    messages.warning(request, " ".join(map(str, form.non_field_errors())))
    return redirect(loan)


@allow(Role.SUPERVISOR)
def reject(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_loan(number), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            decide_loan(staff=request.user, loan=loan, now=timezone.now(), rejection=form.cleaned_data["reason"])
            return redirect(loan)
    context = {"title": _("Reject the application"), "submit_label": _("Reject"), "danger": True}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


def _first_dates(loan: Loan, request: StaffRequest, today: date) -> dict[str, date | None]:
    return {
        "disbursed_on": disbursement_day(loan, request.user, today),
        "first_due_on": load_terms(loan.terms).first_due_on,
    }


@allow(*COUNTER)
def disbursement(request: StaffRequest, number: str) -> HttpResponse:
    loan, today = find_loan(number), request.today
    if request.method != "POST" and (loan.status != Loan.Status.APPROVED or loan.product.is_group):
        return redirect(loan)
    options = {"staff": request.user, "currency": loan.currency, "member_id": loan.member_id, "incoming": False}
    form = DisbursementForm(request.POST or None, initial=_first_dates(loan, request, today), **options)  # type: ignore[arg-type]
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            dated = {name: form.cleaned_data[name] for name in ("disbursed_on", "first_due_on", "reason")}
            return redirect(disburse(order=form.order(request), loan=loan, **dated))
    shown = DisbursementForm(request.POST or as_first_shown(form), **options)  # type: ignore[arg-type]
    context = {"loan": loan, "form": form, **shown.previewed(partial(preview_disbursement, loan), today)}
    return render(request, "loans/disburse_preview.html" if request.htmx else "loans/disburse.html", context)
