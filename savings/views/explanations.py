"""How a figure of a savings account is worked out, for the dialog that opens on a click."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from formulas.explain.rates import itf_step
from formulas.explain.savings import month_steps
from savings.booking.replay import accrual_of
from savings.forms import ItfForm
from savings.models import SavingsAccount


@allow(*EVERYONE)
def month(request: StaffRequest, pk: int, year: int, month: int) -> HttpResponse:
    account = get_object_or_404(SavingsAccount, pk=pk)
    accrual = accrual_of(account)
    found = [each for each in accrual.all_months if (each.month.year, each.month.month) == (year, month)]
    context = {"account": account, "currency": account.currency, "title": _("Interest of the month")}
    if found:
        context |= {"month": found[0], "steps": month_steps(found[0])}
        context["is_accruing"] = account.is_open and found[0] is accrual.open_month
    return render(request, "savings/explanation.html", context)


@allow(*EVERYONE)
def itf(request: StaffRequest) -> HttpResponse:
    form = ItfForm(request.GET)
    if not form.is_valid():
        raise Http404
    steps = [itf_step(form.cleaned_data["amount"], form.cleaned_data["rate"])]
    return render(request, "savings/explanation.html", {"title": _("Tax on financial transactions"), "steps": steps})
