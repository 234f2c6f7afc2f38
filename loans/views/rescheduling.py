from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from core.access import StaffRequest, allow
from core.models import Role
from core.pages.forms import as_first_shown, refusals_shown_on
from ledger.models import Receipt
from loans.booking.draft import LoanDraft
from loans.comparison import SideBySide
from loans.forms.servicing import RescheduleForm
from loans.models import Loan
from loans.previews import preview_reschedule
from loans.services.rescheduling import NewTerms, reschedule_loan
from loans.views.lookup import find_disbursed


def rescheduling_page(
    request: StaffRequest,
    drafts: Sequence[LoanDraft],
    preview: Callable[[NewTerms], SideBySide],
    post: Callable[..., Receipt],
    template: str,
    context: dict[str, Any],
) -> HttpResponse:
    """For a loan or for a group's. htmx asks for the preview alone."""
    states = [draft.standing.state for draft in drafts]
    by_month = all(state.terms.tariff.tem is not None for state in states)
    initial = {"on": request.today, "installments": max(len(state.rows) - state.cleared for state in states) or None}
    form = RescheduleForm(request.POST or None, initial=initial, by_month=by_month)
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            return redirect(post(order=form.order(request), terms=form.new_terms(), seen=form.cleaned_data["seen"]))
    shown = RescheduleForm(request.POST or as_first_shown(form), by_month=by_month, is_preview=True)
    context |= {"form": form, "problems": shown, "seen": sum(draft.revision for draft in drafts)}
    context["currency"] = drafts[0].loan.currency
    if shown.is_valid():
        with refusals_shown_on(shown):
            context["change"] = preview(shown.new_terms())
    return render(request, "loans/reschedule_preview.html" if request.htmx else template, context)


@allow(Role.SUPERVISOR)
def reschedule(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_disbursed(number)
    if not request.POST and loan.status != Loan.Status.ACTIVE:
        return redirect(loan)
    drafts, post = [LoanDraft(loan)], partial(reschedule_loan, loan=loan)
    preview = partial(preview_reschedule, drafts)
    return rescheduling_page(request, drafts, preview, post, "loans/reschedule.html", {"loan": loan})
