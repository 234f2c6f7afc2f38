"""Pages that move a deposit's money. Each form is also sent as it is typed, to preview what it would post."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow, offered_when
from core.pages.forms import done, refusals_shown_on
from deposits.forms import DepositOpeningForm, DepositWithdrawalForm, HolderForm, InstructionsForm
from deposits.models import TermDeposit
from deposits.previews import preview_opening, preview_withdrawal
from deposits.selectors import takes_deposits
from deposits.services.instructions import change_instructions
from deposits.services.opening import open_deposit
from deposits.services.withdrawal import withdraw_deposit
from deposits.views.pages import looked_up
from ledger.contracts import warnings_about

_FROM_THE_SIMULATOR = ("amount", "days", "payout")


@allow(*COUNTER)
@offered_when(takes_deposits)
def open_page(request: StaffRequest) -> HttpResponse:
    today, asked = request.today, request.GET.dict()
    carried = {name: asked[name] for name in _FROM_THE_SIMULATOR if name in asked}
    holder = HolderForm(request.GET if "chosen" in asked else None, today=today, initial=asked)
    context = {"title": _("Open a term deposit")}
    if not holder.is_valid():
        return render(request, "deposits/choose.html", {**context, "form": holder, "carried": carried})
    form = DepositOpeningForm(request.POST or None, today=today, initial=carried, **holder.cleaned_data)
    shown = {**context, "form": form, "currency": form.currency}
    if form.is_valid():
        with refusals_shown_on(form):
            order, application = form.order(request), form.application()
            if not request.htmx:
                return redirect(open_deposit(order=order, application=application, reason=form.dating["reason"]))
            preview = preview_opening(order, application)
            shown |= {**preview._asdict(), "cash": form.cash(preview.money)}
    if request.htmx:
        return render(request, "deposits/opening_preview.html", shown)
    return render(request, "deposits/open.html", {**shown, "member_warnings": warnings_about(form.member.pk, today)})


@allow(*COUNTER)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    deposit, today = looked_up(request, pk), request.today
    form = DepositWithdrawalForm(
        request.POST or None, today=today, currency=deposit.currency, incoming=False, member_id=deposit.member_id
    )
    is_early = deposit.status == TermDeposit.Status.ACTIVE and today < deposit.matures_on
    title = _("Early cancellation") if is_early else _("Withdrawal of a term deposit")
    context = {"title": title, "deposit": deposit, "currency": deposit.currency, "form": form, "is_early": is_early}
    if form.is_valid():
        with refusals_shown_on(form):
            order = form.order(request)
            if not request.htmx:
                return redirect(withdraw_deposit(order=order, deposit=deposit, **form.dating))
            preview = preview_withdrawal(order, deposit, form.value_date)
            context |= {**preview._asdict(), "cash": form.cash(preview.money)}
    return render(request, "deposits/withdrawal_preview.html" if request.htmx else "deposits/withdraw.html", context)


@allow(*COUNTER)
def instructions(request: StaffRequest, pk: int) -> HttpResponse:
    deposit = looked_up(request, pk)
    initial = {"at_maturity": deposit.at_maturity, "pays_into": deposit.account_id or ""}
    form = InstructionsForm(request.POST or None, initial=initial)
    form.offer_accounts(deposit.member_id, deposit.currency)
    if form.is_valid():
        with refusals_shown_on(form):
            chosen = {"at_maturity": form.cleaned_data["at_maturity"], "account_id": form.cleaned_data["pays_into"]}
            change_instructions(staff=request.user, deposit=deposit, today=request.today, **chosen)
            return done(request, _("The changes are saved."), deposit)
    context = {"title": _("Change the instructions"), "deposit": deposit, "form": form}
    return render(request, "deposits/form.html", {**context, "back_url": deposit.get_absolute_url()})
