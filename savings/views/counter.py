"""Pages that move money. Each form is also sent as it is typed, to preview what it would post."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from ledger.forms import DatedForm, MoneyForm
from ledger.models import Receipt
from ledger.orders import Order
from savings.booking.save import Change
from savings.forms import AccountMoneyForm, MovementForm, PaymentOrderForm
from savings.models import SavingsAccount
from savings.plans import DepositOutlook, outlook_of
from savings.previews import preview_movement
from savings.services import counter
from savings.services.payment_orders import Credit, credit_payment_order, stage_credit
from savings.views.accounts import account_or_404

Post = Callable[..., Receipt]


def _form(request: StaffRequest, kind: type[DatedForm], account: SavingsAccount, **options: Any) -> Any:
    return kind(request.POST or None, today=request.today, account=account, **options)


def _serve(
    request: StaffRequest, account: SavingsAccount, form: Any, stage: Callable[..., Change], post: Post, **page: Any
) -> HttpResponse:
    """`stage` and `post` both take what `form.asked()` gives."""
    context = {"account": account, "currency": account.currency, "form": form, **page}
    if form.is_valid():
        with refusals_shown_on(form):
            order, asked = form.order(request), form.asked()
            if not request.htmx:
                return redirect(post(order=order, account=account, **asked, **form.dating))
            preview = preview_movement(order, account, form.value_date, partial(stage, **asked))
            cash = form.cash(preview.movement.amount) if isinstance(form, MoneyForm) else None
            context |= {**preview._asdict(), "cash": cash}
    return render(request, "savings/preview.html" if request.htmx else "savings/counter.html", context)


@allow(*COUNTER)
def deposit(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    outlook = None if request.POST else outlook_of(account, request.today)
    suggested = outlook.next_amount if isinstance(outlook, DepositOutlook) else None
    form = _form(request, MovementForm, account, incoming=True, initial={"amount": suggested})
    page = {"title": _("Deposit"), "submit_label": _("Confirm the deposit")}
    return _serve(request, account, form, counter.stage_deposit, counter.deposit, **page)


@allow(*COUNTER)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = _form(request, MovementForm, account)
    page = {"title": _("Withdrawal"), "submit_label": _("Confirm the withdrawal")}
    return _serve(request, account, form, counter.stage_withdrawal, counter.withdraw, **page)


@allow(*COUNTER)
def payment_order(request: StaffRequest, pk: int) -> HttpResponse:
    def post(order: Order, credit: Credit, reason: str, **already_in_the_credit: Any) -> Receipt:
        return credit_payment_order(order=order, credit=credit, reason=reason)

    account = account_or_404(pk)
    form = _form(request, PaymentOrderForm, account)
    return _serve(
        request, account, form, stage_credit, post, title=_("Payment order"), submit_label=_("Credit the order")
    )


@allow(*COUNTER)
def close(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = _form(request, AccountMoneyForm, account)
    intro = _("The interest accrued is credited, and the whole balance is handed to the holder.")
    page = {"title": _("Account closure"), "intro": intro, "submit_label": _("Close the account"), "danger": True}
    return _serve(request, account, form, counter.stage_closure, counter.close_account, **page)
