from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import as_first_shown, refusals_shown_on
from formulas.events import Intent
from ledger.models import Channel
from loans.booking.draft import LoanDraft
from loans.booking.replay import Standing
from loans.forms.servicing import PaymentForm
from loans.models import Loan
from loans.previews import preview_payment, quote_of
from loans.services.payments import payable_state, take_payment
from loans.views.lookup import find_disbursed


def _preview(loan: Loan, form: PaymentForm, today: date) -> dict[str, Any]:
    """The day's figures need only the date; the split needs the whole form."""
    draft, shown = LoanDraft(loan), {}
    form.is_valid()
    if on := form.cleaned_data.get("on"):
        with refusals_shown_on(form):
            shown = {**quote_of(payable_state(draft, on), on)._asdict(), "is_quote": on > today}
            if form.is_valid():
                preview = preview_payment(draft, form.tender(), Channel(form.cleaned_data["channel"]))
                shown |= preview._asdict() | form.cash_or_problem(preview.total)
    return {**shown, "problems": form if form.errors else None}


def _suggested(loan: Loan, request: StaffRequest) -> dict[str, Any]:
    amount = quote_of(Standing.stored_in(loan).state, request.today).usual_amount
    return {"on": request.today, "amount": amount, "intent": Intent.PAYOFF if "payoff" in request.GET else ""}


@allow(*COUNTER)
def pay(request: StaffRequest, number: str) -> HttpResponse:
    """htmx asks for the preview alone."""
    posting, today = bool(request.POST) and not request.htmx, request.today
    loan = find_disbursed(number, to_post=posting)
    initial = {} if request.POST else _suggested(loan, request)
    form = PaymentForm(request.POST or None, loan=loan, staff=request.user, initial=initial)
    if posting and form.is_valid():
        with refusals_shown_on(form):
            order, seen = form.order(request), form.cleaned_data["seen"]
            return redirect(take_payment(order=order, loan=loan, tender=form.tender(), seen=seen))
    if posting:
        loan = find_disbursed(number)
    previewed = PaymentForm(request.POST or as_first_shown(form), loan=loan, staff=request.user)
    context = {"loan": loan, "form": form, **_preview(loan, previewed, today)}
    return render(request, "loans/pay_preview.html" if request.htmx else "loans/pay.html", context)
