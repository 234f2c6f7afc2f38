from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.money import format_money
from core.pages.forms import refusals_shown_on
from core.roles import Role
from formulas.position import due
from ledger.forms import MoneyForm, ReasonForm
from loans import corrections
from loans.forms import RecoveryForm, WaiverForm
from loans.standing import Standing
from loans.views.lookup import find_disbursed


@allow(Role.SUPERVISOR)
def waive(request: StaffRequest, number: str) -> HttpResponse:
    loan, today, form = find_disbursed(number), timezone.localdate(), WaiverForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            asked = {name: form.cleaned_data[name] for name in ("on", "amount", "reason")}
            return redirect(corrections.waive_late_charges(order=form.order(request.user, today), loan=loan, **asked))
    accrued = format_money(due(Standing.stored_in(loan).state, today).late_charges, loan.currency)
    intro = _("Late charges to today come to %(amount)s. From the day waived, they run again on what is still unpaid.")
    context = {"title": _("Waive late charges"), "intro": intro % {"amount": accrued}, "submit_label": _("Waive")}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


@allow(Role.SUPERVISOR)
def write_off(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_disbursed(number), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request.user, timezone.localdate())
            return redirect(corrections.write_off(order=order, loan=loan, reason=form.cleaned_data["reason"]))
    intro = _(
        "The principal balance of %(amount)s leaves the portfolio as a loss, and the debt stops growing. "
        "Whatever the client pays later is recorded as a recovery."
    ) % {"amount": format_money(loan.balance, loan.currency)}
    context = {"title": _("Write the loan off"), "intro": intro, "submit_label": _("Write off"), "danger": True}
    return render(request, "loans/form.html", {"loan": loan, "form": form, **context})


@allow(*COUNTER)
def recover(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_disbursed(number)
    form = RecoveryForm(request.POST or None, currency=loan.currency, member_id=loan.member_id)
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request.user, timezone.localdate())
            return redirect(corrections.record_recovery(order=order, loan=loan, amount=form.cleaned_data["amount"]))
    left = format_money(corrections.left_to_recover(Standing.stored_in(loan)), loan.currency)
    intro = _("%(amount)s is left to recover.") % {"amount": left}
    context = {"title": _("Record a recovery"), "intro": intro, "submit_label": _("Confirm the payment")}
    return render(request, "loans/money_form.html", {"loan": loan, "form": form, **context})


@allow(*COUNTER)
def refund(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_disbursed(number)
    form = MoneyForm(request.POST or None, currency=loan.currency, member_id=loan.member_id, incoming=False)
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request.user, timezone.localdate())
            return redirect(corrections.refund_overpayment(order=order, loan=loan))
    intro = _("The client paid %(amount)s too much.") % {"amount": format_money(loan.owed_to_client, loan.currency)}
    context = {"title": _("Refund the overpayment"), "intro": intro, "submit_label": _("Confirm the refund")}
    return render(request, "loans/money_form.html", {"loan": loan, "form": form, **context})
