"""Pages that move share capital. Each form is also sent as it is typed, to preview what it would post."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from core.access import COUNTER, StaffRequest, allow, offered_when
from core.pages.forms import refusals_shown_on
from ledger.forms import MoneyForm
from ledger.models import Receipt
from ledger.orders import Order
from members.models import Member
from shares.forms import AdmissionForm, CollectionForm, LeavingForm
from shares.models import CURRENCY
from shares.previews import SharesPreview, payables_of, preview_admission, preview_collection, preview_leaving
from shares.selectors import is_cooperative
from shares.services.admission import admit
from shares.services.collecting import collect
from shares.services.leaving import leave
from shares.views.pages import looked_up


def _serve(
    request: StaffRequest,
    form: MoneyForm,
    preview: Callable[[Order], SharesPreview],
    post: Callable[[Order], Receipt],
    template: str,
    **page: Any,
) -> HttpResponse:
    context = {"form": form, "currency": CURRENCY, **page}
    if form.is_valid():
        with refusals_shown_on(form):
            if not request.htmx:
                return redirect(post(form.order(request)))
            shown = preview(form.order(request))
            context |= {**shown._asdict(), "cash": form.cash(shown.money)}
    return render(request, "shares/preview.html" if request.htmx else template, context)


@allow(*COUNTER)
@offered_when(is_cooperative)
def admission(request: StaffRequest, member_id: int) -> HttpResponse:
    member = get_object_or_404(Member, pk=member_id)
    form = AdmissionForm(request.POST or None, today=request.today, currency=CURRENCY, member_id=member.pk)
    return _serve(
        request,
        form,
        lambda order: preview_admission(member, form.value_date, order.today),
        lambda order: admit(order=order, member=member, **form.dating),
        "shares/counter.html",
        member=member,
        title=_("Admission of a member"),
        submit_label=_("Confirm the admission"),
    )


@allow(*COUNTER)
@offered_when(is_cooperative)
def collection(request: StaffRequest, pk: int) -> HttpResponse:
    account, today = looked_up(request, pk), request.today
    form = CollectionForm(
        request.POST or None, today=today, member_id=account.member_id, payables=payables_of(account, today)
    )
    return _serve(
        request,
        form,
        lambda order: preview_collection(order, account, form.amounts, form.value_date),
        lambda order: collect(order=order, account=account, amounts=form.amounts, **form.dating),
        "shares/collect.html",
        member=account.member,
        title=_("Collect from a member"),
        submit_label=_("Confirm the payment"),
    )


@allow(*COUNTER)
@offered_when(is_cooperative)
def leaving(request: StaffRequest, pk: int) -> HttpResponse:
    account = looked_up(request, pk)
    form = LeavingForm(request.POST or None, currency=CURRENCY, incoming=False, member_id=account.member_id)
    return _serve(
        request,
        form,
        lambda order: preview_leaving(order, account, form.cleaned_data["cause"]),
        lambda order: leave(
            order=order, account=account, cause=form.cleaned_data["cause"], reason=form.cleaned_data["reason"]
        ),
        "shares/leave.html",
        member=account.member,
        title=_("A member leaves"),
        submit_label=_("Settle the share capital"),
        danger=True,
    )
