from django.http import HttpResponse
from django.shortcuts import redirect, render

from core.access import StaffRequest, allow
from core.models import Role
from core.pages.forms import refusals_shown_on
from imports.forms.restating import RestatementForm
from imports.models import StatedBalance
from loans.booking.draft import LoanDraft
from loans.models import Loan
from loans.previews import preview_restatement
from loans.services.moving_in import restate
from loans.views.lookup import find_disbursed


@allow(Role.SUPERVISOR)
def restate_loan(request: StaffRequest, number: str) -> HttpResponse:
    """htmx asks for the preview alone."""
    loan = find_disbursed(number)
    if not request.POST and (not loan.legacy_code or loan.status == Loan.Status.WRITTEN_OFF):
        return redirect(loan)
    form = RestatementForm(request.POST or None, loan, request.today)
    if not request.htmx and form.is_valid():
        with refusals_shown_on(form):
            typed = {name: form.cleaned_data[name] for name in ("reason", "seen")}
            return redirect(restate(order=form.order(request), loan=loan, **form.asked(), **typed))
    shown = RestatementForm(request.POST or None, loan, request.today, is_preview=True)
    context = {"loan": loan, "form": form, "problems": shown, "seen": loan.revision}
    context["stated"] = StatedBalance.objects.filter(loan=loan).first()
    if shown.is_valid():
        with refusals_shown_on(shown):
            context["change"] = preview_restatement(LoanDraft(loan), **shown.asked())
    return render(request, "imports/restate_preview.html" if request.htmx else "imports/restate.html", context)
