from datetime import date
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from core.refusals import problem_text
from formulas.late import owed_on_row
from formulas.position import days_late, due, prepayment_options
from formulas.quotes import payoff
from formulas.state import LoanState
from ledger.models import Channel
from loans.book import Book
from loans.forms import PaymentForm
from loans.models import Loan
from loans.payments import payable_state, stage_payment, take_payment
from loans.receipts import items_of, outlook
from loans.standing import payment_of
from loans.views.lookup import find_disbursed, find_to_post
from loans.views.previews import as_first_shown, cash_preview
from products.pricing.taxes import itf_rate_on


def _split(book: Book, form: PaymentForm, itf_rate: Decimal) -> dict[str, Any]:
    tender = form.tender()
    change = stage_payment(book, tender, channel=Channel(form.cleaned_data["channel"]), itf_rate=itf_rate)
    assert change.turn is not None
    assert change.turn.outcome is not None
    outcome, movement = change.turn.outcome, change.movement
    preview = {
        "movement": movement,
        "outcome": outcome,
        "items": items_of(change),
        "total": change.money,
        "notes": list(outlook(change)),
        "why_ordinary": outcome.note and problem_text(outcome.note),
        "not_taken": tender.amount and tender.amount - movement.amount,
        "corrected": len(change.corrected),
        "options": prepayment_options(change.turn.before.state, payment_of(movement)),
    }
    return preview | cash_preview(form, change.money)


def _usual_amount(state: LoanState, on: date) -> Decimal | None:
    """What is due; if nothing is, the next instalment."""
    return None if state.settled else due(state, on).total or owed_on_row(state, state.cleared, on).total


def _preview(loan: Loan, form: PaymentForm, today: date) -> dict[str, Any]:
    """The day's figures need only the date; the split needs the whole form."""
    book, preview = Book(loan), {}
    form.is_valid()
    if on := form.cleaned_data.get("on"):
        with refusals_shown_on(form):
            state, itf_rate = payable_state(book, on), itf_rate_on(on)
            preview = {
                "on": on,
                "is_quote": on > today,
                "due": due(state, on),
                "usual_amount": _usual_amount(state, on),
                "days_late": days_late(state, on),
                "payoff": payoff(state, on, itf_rate),
            }
            if form.is_valid():
                preview |= _split(book, form, itf_rate)
    return {**preview, "problems": form if form.errors else None}


def _suggested(loan: Loan, request: StaffRequest, today: date) -> dict[str, Any]:
    amount = _usual_amount(Book(loan).standing.state, today)
    return {"amount": amount, "intent": "payoff" if "payoff" in request.GET else ""}


@allow(*COUNTER)
def pay(request: StaffRequest, number: str) -> HttpResponse:
    """htmx asks for the preview alone."""
    posting, today = bool(request.POST) and not request.htmx, timezone.localdate()
    loan = find_to_post(number) if posting else find_disbursed(number)
    initial = {} if request.POST else _suggested(loan, request, today)
    form = PaymentForm(request.POST or None, loan=loan, staff=request.user, initial=initial)
    if posting and form.is_valid():
        with refusals_shown_on(form):
            order, seen = form.order(request.user, today), form.cleaned_data["seen"]
            return redirect(take_payment(order=order, loan=loan, tender=form.tender(), seen=seen))
    if posting:
        loan = find_disbursed(number)
    previewed = PaymentForm(request.POST or as_first_shown(form), loan=loan, staff=request.user)
    context = {"loan": loan, "form": form, **_preview(loan, previewed, today)}
    return render(request, "loans/pay_preview.html" if request.htmx else "loans/pay.html", context)
