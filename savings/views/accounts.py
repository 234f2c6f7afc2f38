from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.pages.forms import refusals_shown_on
from core.pages.listing import list_page
from core.roles import Role
from core.trail import audit
from formulas.money import add_up
from formulas.savings import rate_on
from savings import opening
from savings.forms import ExemptionForm, WhyForm
from savings.history import Entry, replay
from savings.models import Movement, SavingsAccount
from savings.plans import outlook_of
from savings.statements import rows_of
from savings.tables import AccountFilters, AccountTable, MovementTable
from savings.tariffs import Tariffs

LATEST_MOVEMENTS = 15


def account_or_404(pk: int) -> SavingsAccount:
    related = SavingsAccount.objects.select_related("member", "product", "branch", "plan", "linked__product")
    return get_object_or_404(related.prefetch_related("product__versions"), pk=pk)


def looked_up(request: StaffRequest, pk: int) -> SavingsAccount:
    account = account_or_404(pk)
    audit.record_lookup(request.user, account, account.branch)
    return account


@allow(*EVERYONE)
def account_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(SavingsAccount.objects.select_related("member", "product", "branch"), request.user)
    return list_page(
        request,
        title=_("Savings"),
        table=AccountTable,
        rows=rows.order_by("-pk"),
        filters=AccountFilters,
        template="savings/list.html",
    )


@allow(*EVERYONE)
def account_page(request: StaffRequest, pk: int) -> HttpResponse:
    account, today = looked_up(request, pk), timezone.localdate()
    rows, rates = rows_of(account), account.rates()
    movements = [row.movement for row in rows]
    accrual = replay(account, rates, map(Entry.of, movements))
    context = {
        "account": account,
        "currency": account.currency,
        "today": today,
        "tea": rate_on(rates, account.closed_on or today),
        "version": account.product.version_on(account.closed_on or today),
        "next_rate": next((rate for rate in rates if rate.since > today and account.is_open), None),
        "itf_rate": Tariffs([account.product_id]).itf_rate(account, today),
        "earned": add_up(each.amount for each in movements if each.kind == Movement.Kind.INTEREST),
        "is_locked": account.is_locked_on(today),
        "outlook": outlook_of(account, today),
        "payers": account.payers.order_by("pk"),
        "table": MovementTable(rows[: -LATEST_MOVEMENTS - 1 : -1]),
        "movement_count": len(rows),
        "months": accrual.all_months[::-1],
        "open_month": accrual.open_month if account.is_open else None,
    }
    return render(request, "savings/account.html", context)


@allow(*EVERYONE)
def movement_list(request: StaffRequest, pk: int) -> HttpResponseBase:
    account = looked_up(request, pk)
    return list_page(
        request,
        title=_("Movements of %(number)s") % {"number": account.number},
        table=MovementTable,
        rows=rows_of(account)[::-1],
        template="savings/movements.html",
        context={"account": account},
    )


@allow(Role.SUPERVISOR)
def exemption(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = ExemptionForm(request.POST or None, initial={"exempt": not account.itf_exempt})
    if form.is_valid():
        with refusals_shown_on(form):
            opening.set_itf_exemption(staff=request.user, account=account, **form.cleaned_data)
            messages.success(request, _("The changes are saved."))
            return redirect(account)
    context = {
        "title": _("Remove the ITF exemption") if account.itf_exempt else _("Mark as exempt from the ITF"),
        "intro": _("Salary, pension and CTS accounts are exempt. The change applies to movements from now on."),
    }
    return _form_page(request, account, form, context)


@allow(Role.SUPERVISOR)
def end_plan(request: StaffRequest, pk: int) -> HttpResponse:
    account, form = account_or_404(pk), WhyForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            opening.end_plan(staff=request.user, account=account, today=timezone.localdate(), **form.cleaned_data)
            messages.success(request, _("The plan has ended, and its money can now be withdrawn."))
            return redirect(account)
    context = {
        "title": _("End the plan early"),
        "intro": _("The money can be withdrawn from today. The holder keeps all the interest earned."),
        "submit_label": _("End the plan early"),
        "danger": True,
    }
    return _form_page(request, account, form, context)


def _form_page(request: StaffRequest, account: SavingsAccount, form: WhyForm, page: dict[str, Any]) -> HttpResponse:
    context = {"account": account, "form": form, "back_url": account.get_absolute_url(), **page}
    return render(request, "savings/form.html", context)
