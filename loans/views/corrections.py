from collections.abc import Callable
from functools import partial

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.models import Role
from core.money import format_money
from core.pages.forms import refusals_shown_on
from formulas.position import due
from ledger.forms import CorrectionForm, MoneyForm
from ledger.models import Receipt
from loans.booking.replay import Standing
from loans.forms.servicing import RecoveryForm, WaiverForm
from loans.models import Loan, Movement
from loans.previews import preview_settlement
from loans.services import corrections
from loans.views.lookup import find_disbursed


@allow(Role.SUPERVISOR)
def waive(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_disbursed(number), WaiverForm(request.POST or None, initial={"on": request.today})
    if form.is_valid():
        with refusals_shown_on(form):
            asked = {name: form.cleaned_data[name] for name in ("on", "amount", "reason")}
            return redirect(corrections.waive_late_charges(order=form.order(request), loan=loan, **asked))
    accrued = format_money(due(Standing.stored_in(loan).state, request.today).late_charges, loan.currency)
    intro = _("Late charges to today come to %(amount)s. From the day waived, they run again on what is still unpaid.")
    context = {"title": _("Waive late charges"), "intro": intro % {"amount": accrued}, "submit_label": _("Waive")}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


@allow(Role.SUPERVISOR)
def write_off(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_disbursed(number), CorrectionForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            reason = form.cleaned_data["reason"]
            return redirect(corrections.write_off(order=form.order(request), loan=loan, reason=reason))
    intro = _(
        "The principal balance of %(amount)s leaves the portfolio as a loss, and the debt stops growing. "
        "Whatever the client pays later is recorded as a recovery."
    ) % {"amount": format_money(loan.balance, loan.currency)}
    context = {"title": _("Write the loan off"), "intro": intro, "submit_label": _("Write off"), "danger": True}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


def _settle(
    request: StaffRequest,
    loan: Loan,
    form: MoneyForm,
    movement_for: Callable[..., Movement],
    post: Callable[..., Receipt],
    **page: str,
) -> HttpResponse:
    """A recovery or a refund. htmx asks for the preview alone."""
    context = {"loan": loan, "currency": loan.currency, "form": form, **page}
    if form.is_valid():
        with refusals_shown_on(form):
            typed = {"amount": form.cleaned_data["amount"]} if "amount" in form.fields else {}
            asked = {"order": form.order(request), **typed}
            if not request.htmx:
                return redirect(post(loan=loan, **asked))
            preview = preview_settlement(loan, partial(movement_for, **asked))
            context |= preview | form.cash_or_problem(preview["money"])
    return render(request, "ledger/preview.html" if request.htmx else "loans/money_form.html", context)


@allow(*COUNTER)
def recover(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_disbursed(number)
    form = RecoveryForm(request.POST or None, currency=loan.currency, member_id=loan.member_id)
    left = format_money(Standing.stored_in(loan).left_to_recover, loan.currency)
    intro = _("%(amount)s is left to recover.") % {"amount": left}
    page = {"title": _("Record a recovery"), "intro": intro, "submit_label": _("Confirm the payment")}
    return _settle(request, loan, form, corrections.checked_recovery, corrections.record_recovery, **page)


@allow(*COUNTER)
def refund(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_disbursed(number)
    form = MoneyForm(request.POST or None, currency=loan.currency, member_id=loan.member_id, incoming=False)
    intro = _("The client paid %(amount)s too much.") % {"amount": format_money(loan.owed_to_client, loan.currency)}
    page = {"title": _("Refund the overpayment"), "intro": intro, "submit_label": _("Confirm the refund")}
    return _settle(request, loan, form, corrections.checked_refund, corrections.refund_overpayment, **page)
