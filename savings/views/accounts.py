from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow, within_branch
from core.models import Role
from core.pages.forms import ReasonForm, done, refusals_shown_on
from core.pages.listing import list_page
from core.trail import audit
from formulas.savings_rates import rate_on, trea
from savings.booking.replay import Flow, replay
from savings.booking.tariffs import Tariffs
from savings.forms import ExemptionForm
from savings.models import SavingsAccount
from savings.plans import outlook_of
from savings.selectors import interest_earned, statement_lines
from savings.services import amendments
from savings.tables import AccountFilters, AccountTable, MovementTable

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
        request, _("Savings"), AccountTable, rows.order_by("-pk"), AccountFilters, template="savings/list.html"
    )


@allow(*EVERYONE)
def account_page(request: StaffRequest, pk: int) -> HttpResponse:
    account, today = looked_up(request, pk), request.today
    rows, rates = statement_lines(account), account.rates()
    movements = [row.movement for row in rows]
    accrual = replay(account, rates, map(Flow.of, movements))
    rate = rate_on(rates, account.closed_on or today)
    context = {
        "account": account,
        "currency": account.currency,
        "today": today,
        "rate": rate,
        "tea": rate.tea_for(account.balance),
        "trea": trea(rate),
        "version": account.product.version_on(account.closed_on or today),
        "next_rate": next((rate for rate in rates if rate.since > today and account.is_open), None),
        "itf_rate": Tariffs([account.product_id]).itf_rate(account, today),
        "earned": interest_earned(movements),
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
    title, template = _("Movements of %(number)s") % {"number": account.number}, "savings/movements.html"
    return list_page(
        request, title, MovementTable, statement_lines(account)[::-1], template=template, context={"account": account}
    )


@allow(Role.SUPERVISOR)
def exemption(request: StaffRequest, pk: int) -> HttpResponse:
    account = account_or_404(pk)
    form = ExemptionForm(request.POST or None, initial={"exempt": not account.itf_exempt})
    if form.is_valid():
        with refusals_shown_on(form):
            amendments.set_itf_exemption(staff=request.user, account=account, **form.cleaned_data)
            return done(request, _("The changes are saved."), account)
    context = {
        "title": _("Remove the ITF exemption") if account.itf_exempt else _("Mark as exempt from the ITF"),
        "intro": _("Salary, pension and CTS accounts are exempt. The change applies to movements from now on."),
    }
    return _form_page(request, account, form, context)


@allow(Role.SUPERVISOR)
def end_plan(request: StaffRequest, pk: int) -> HttpResponse:
    account, form = account_or_404(pk), ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            amendments.end_plan(staff=request.user, account=account, today=request.today, **form.cleaned_data)
            return done(request, _("The plan has ended, and its money can now be withdrawn."), account)
    context = {
        "title": _("End the plan early"),
        "intro": _("The money can be withdrawn from today. The holder keeps all the interest earned."),
        "submit_label": _("End the plan early"),
        "danger": True,
    }
    return _form_page(request, account, form, context)


def _form_page(request: StaffRequest, account: SavingsAccount, form: ReasonForm, page: dict[str, Any]) -> HttpResponse:
    context = {"account": account, "form": form, "back_url": account.get_absolute_url(), **page}
    return render(request, "savings/form.html", context)
