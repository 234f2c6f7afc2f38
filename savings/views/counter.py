"""Pages that move money. Each form is also sent as it is typed, to preview what it would post."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from formulas.money import ZERO
from ledger.forms import MoneyForm
from ledger.models import Receipt
from ledger.orders import Order
from savings import counter, rules
from savings.books import Books
from savings.forms import AccountMoneyForm, DatedForm, MovementForm, PaymentOrderForm
from savings.models import Movement, SavingsAccount
from savings.payment_orders import credit_payment_order, credit_problems, draft_credit
from savings.plans import DepositOutlook, outlook_of
from savings.posting import receipt_items, settled
from savings.tariffs import Tariffs
from savings.views.accounts import account_or_404

Draft = Callable[[Order, Books, SavingsAccount], tuple[Movement, Decimal]]


def _form(request: StaffRequest, kind: type[DatedForm], account: SavingsAccount, **options: Any) -> Any:
    return kind(request.POST or None, staff=request.user, today=timezone.localdate(), account=account, **options)


def _preview(request: StaffRequest, account: SavingsAccount, form: DatedForm, draft: Draft) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "currency": account.currency}
    if form.is_valid():
        with refusals_shown_on(form):
            rules.check_not_future(form.value_date, form.today)
            books = Books.read([account.pk])
            movement, interest = draft(form.order(request.user, form.today), books, books.accounts[account.pk])
            context |= {
                "balance": settled(books, [movement], form.today).accounts[account.pk].balance,
                "cash": form.cash(movement.amount) if isinstance(form, MoneyForm) else None,
                "movement": movement,
                "items": receipt_items(movement, interest),
            }
    return render(request, "savings/preview.html", context)


def _serve(
    request: StaffRequest,
    account: SavingsAccount,
    form: DatedForm,
    page: dict[str, Any],
    *,
    draft: Draft,
    post: Callable[[Order], Receipt],
) -> HttpResponse:
    if request.htmx:
        return _preview(request, account, form, draft)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(post(form.order(request.user, form.today)))
    return render(request, "savings/counter.html", {"account": account, "form": form, **page})


@allow(*COUNTER)
def deposit(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    outlook = None if request.POST else outlook_of(account, timezone.localdate())
    suggested = outlook.next_amount if isinstance(outlook, DepositOutlook) else None
    form = _form(request, MovementForm, account, incoming=True, initial={"amount": suggested})

    def draft(order: Order, books: Books, account: SavingsAccount) -> tuple[Movement, Decimal]:
        return counter.draft_deposit(order, account, form.cleaned_data["amount"], form.value_date), ZERO

    def post(order: Order) -> Receipt:
        return counter.deposit(order=order, account=account, amount=form.cleaned_data["amount"], **form.dating)

    page = {"title": _("Deposit"), "submit_label": _("Confirm the deposit")}
    return _serve(request, account, form, page, draft=draft, post=post)


@allow(*COUNTER)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = _form(request, MovementForm, account)

    def draft(order: Order, books: Books, account: SavingsAccount) -> tuple[Movement, Decimal]:
        return counter.draft_withdrawal(order, books, account, form.cleaned_data["amount"], form.value_date), ZERO

    def post(order: Order) -> Receipt:
        return counter.withdraw(order=order, account=account, amount=form.cleaned_data["amount"], **form.dating)

    page = {"title": _("Withdrawal"), "submit_label": _("Confirm the withdrawal")}
    return _serve(request, account, form, page, draft=draft, post=post)


@allow(*COUNTER)
def payment_order(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = _form(request, PaymentOrderForm, account)

    def draft(order: Order, books: Books, account: SavingsAccount) -> tuple[Movement, Decimal]:
        for _place, refusal in credit_problems([form.credit()], order.today):
            raise refusal
        return draft_credit(order, form.credit(), Tariffs([account.product_id])), ZERO

    def post(order: Order) -> Receipt:
        return credit_payment_order(order=order, credit=form.credit(), reason=form.dating["reason"])

    page = {"title": _("Payment order"), "submit_label": _("Credit the order")}
    return _serve(request, account, form, page, draft=draft, post=post)


@allow(*COUNTER)
def close(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = _form(request, AccountMoneyForm, account)

    def draft(order: Order, books: Books, account: SavingsAccount) -> tuple[Movement, Decimal]:
        return counter.draft_closure(order, books, account, form.value_date)

    def post(order: Order) -> Receipt:
        return counter.close_account(order=order, account=account, **form.dating)

    page = {
        "title": _("Account closure"),
        "intro": _("The interest accrued is credited, and the whole balance is handed to the holder."),
        "submit_label": _("Close the account"),
        "danger": True,
    }
    return _serve(request, account, form, page, draft=draft, post=post)
