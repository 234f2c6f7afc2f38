"""Open an account: first who and what, then the terms that this product asks for."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow
from core.pages.forms import refusals_shown_on
from ledger.contracts import warnings_about
from ledger.models import Receipt
from savings.forms import ChoiceForm, OpeningForm
from savings.models import SavingsAccount
from savings.previews import preview_opening
from savings.services.opening import open_account


@allow(*COUNTER)
def open_page(request: StaffRequest) -> HttpResponse:
    today = request.today
    choice = ChoiceForm(request.GET if "currency" in request.GET else None, today=today, initial=request.GET.dict())
    if not choice.is_valid():
        return render(request, "savings/choose.html", {"title": _("Open an account"), "form": choice})
    form = OpeningForm(request.POST or None, today=today, **choice.cleaned_data)
    if request.htmx:
        return _preview(request, form)
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request)
            account = open_account(order=order, application=form.application(), reason=form.dating["reason"])
            _announce(request, account)
            return redirect(Receipt.objects.filter(key=order.key).first() or account)
    context = {"title": _("Open an account"), "form": form, "rate": form.version.savings.rate_in(form.currency)}
    context["member_warnings"] = warnings_about(form.member.pk, today)
    return render(request, "savings/open.html", context)


def _announce(request: StaffRequest, account: SavingsAccount) -> None:
    link = format_html(
        '<a href="{}" target="_blank">{}</a>',
        reverse("savings:information", args=[account.pk]),
        _("Print its information sheet"),
    )
    messages.success(request, format_html(_("Account {number} is open. {print}."), number=account.number, print=link))


def _preview(request: StaffRequest, form: OpeningForm) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "currency": form.currency, "today": form.today}
    if form.is_valid():
        with refusals_shown_on(form):
            preview = preview_opening(form.order(request), form.application())
            context |= {**preview._asdict(), "cash": preview.movement and form.cash(preview.movement.amount)}
    return render(request, "savings/opening_preview.html", context)
