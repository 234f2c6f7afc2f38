from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from core.roles import Role
from formulas.storage import load_terms
from ledger.models import Channel
from loans.applications import apply_for_loan, decide_loan
from loans.book import Book
from loans.disbursements import disburse, offer_on, stage_disbursement
from loans.forms import ApplicationForm, DisbursementForm, RejectionForm
from loans.models import Loan
from loans.receipts import items_of
from loans.views.lookup import find_loan
from loans.views.previews import as_first_shown, disbursement_day
from products.forms.loan_request import LoanRequestForm


@allow(*COUNTER)
def apply(request: StaffRequest) -> HttpResponse:
    """The simulator sends its fields here in the query string. htmx asks for the offer alone."""
    today = timezone.localdate()
    options: dict[str, Any] = {"today": today, "withdrawn": request.user.is_supervisor}
    form = ApplicationForm(request.POST or None, initial=request.GET.dict(), **options)
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            data = form.cleaned_data
            loan = apply_for_loan(
                staff=request.user,
                key=data["key"],
                today=today,
                member=data["member"],
                request=form.loan_request(),
                employer=data["employer"],
            )
            messages.success(request, _("The application is saved. A supervisor must now approve it."))
            return redirect(loan)
    priced = LoanRequestForm(request.POST or as_first_shown(form), **options)
    context = {"form": form, "offer": priced.offer(), "problems": priced if request.htmx else None}
    return render(request, "loans/apply_preview.html" if request.htmx else "loans/apply.html", context)


@allow(Role.SUPERVISOR)
@require_POST
def approve(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_loan(number)
    try:
        decide_loan(staff=request.user, loan=loan, now=timezone.now())
    except ValidationError as refusal:
        messages.warning(request, " ".join(refusal.messages))
    else:
        messages.success(request, _("The loan is approved, and can be disbursed."))
    return redirect(loan)


@allow(Role.SUPERVISOR)
def reject(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_loan(number), RejectionForm(request.POST or None)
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


def _disbursement_preview(loan: Loan, form: DisbursementForm, today: date) -> dict[str, Any]:
    if form.is_valid():
        with refusals_shown_on(form):
            data = form.cleaned_data
            offer = offer_on(loan, data["disbursed_on"], data["first_due_on"])
            change = stage_disbursement(Book(find_loan(loan.number)), offer, channel=Channel(data["channel"]))
            return {
                "offer": offer,
                "items": items_of(change),
                "total": -change.money,
                "cash": form.cash(change.money),
                "is_quote": data["disbursed_on"] > today,
            }
    return {"problems": form}


@allow(*COUNTER)
def disbursement(request: StaffRequest, number: str) -> HttpResponse:
    loan, today = find_loan(number), timezone.localdate()
    if request.method != "POST" and (loan.status != Loan.Status.APPROVED or loan.product.is_group):
        return redirect(loan)
    options = {"staff": request.user, "currency": loan.currency, "member_id": loan.member_id, "incoming": False}
    form = DisbursementForm(request.POST or None, initial=_first_dates(loan, request, today), **options)  # type: ignore[arg-type]
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            dated = {name: form.cleaned_data[name] for name in ("disbursed_on", "first_due_on", "reason")}
            return redirect(disburse(order=form.order(request.user, today), loan=loan, **dated))
    previewed = DisbursementForm(request.POST or as_first_shown(form), **options)  # type: ignore[arg-type]
    context = {"loan": loan, "form": form, **_disbursement_preview(loan, previewed, today)}
    return render(request, "loans/disburse_preview.html" if request.htmx else "loans/disburse.html", context)
