from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext, gettext_lazy as _

from core.access import LENDERS, StaffRequest, allow, within_branch
from core.documents.pdf import pdf_filename, render_pdf
from core.models import Role, Staff
from core.organization.staff import officers_for
from core.pages.forms import done, refusals_shown_on
from core.typed.fields import AmountField, DateField, KeyField
from core.typed.text import fold
from loans.collecting import Chase, broken_first, chases, follow_ups_of, late_loans, record_follow_up
from loans.models import FollowUp, Loan
from loans.selectors import debt_of
from loans.views.lookup import find_disbursed, whole_number

MOST_CHASED = 300


class FollowUpForm(forms.Form):
    key = KeyField()
    kind = forms.ChoiceField(
        label=_("It was a"), choices=FollowUp.Kind.choices, initial=FollowUp.Kind.CALL, widget=forms.RadioSelect
    )
    note = forms.CharField(label=_("What happened"), max_length=500, widget=forms.Textarea({"autofocus": True}))
    promised_on = DateField(label=_("Promised to pay on"), required=False)
    promised = AmountField(label=_("Amount promised"), required=False)


def _officers(staff: Staff) -> QuerySet[Staff]:
    """With those who have left, or moved, and still hold loans here."""
    holders = within_branch(Loan.objects.filter(status=Loan.Status.ACTIVE), staff).filter(officer=OuterRef("pk"))
    return Staff.objects.filter(Q(pk__in=officers_for(staff)) | Exists(holders))


def _chased(request: StaffRequest) -> tuple[Staff | None, list[Chase]]:
    """An officer's own. A supervisor gets everyone's, or those of the officer asked for."""
    staff = request.user
    officer = None if staff.is_supervisor else staff
    if staff.is_supervisor and (wanted := request.GET.get("officer")):
        officer = get_object_or_404(_officers(staff), pk=whole_number(wanted))
    late = late_loans(request.today)
    loans = late.filter(officer=officer) if officer else within_branch(late, staff)
    return officer, chases(loans[:MOST_CHASED], request.today)


@allow(Role.OFFICER, Role.SUPERVISOR)
def arrears(request: StaffRequest) -> HttpResponse:
    officer, found = _chased(request)
    context = {
        "title": gettext("Arrears to chase"),
        "officer": officer,
        "is_cut": len(found) == MOST_CHASED,
        "chases": broken_first(found),
        "officers": _officers(request.user) if request.user.is_supervisor else [],
    }
    return render(request, "loans/arrears.html", context)


@allow(Role.OFFICER, Role.SUPERVISOR)
def route(request: StaffRequest) -> HttpResponse:
    officer, found = _chased(request)
    found.sort(key=lambda chase: (fold(chase.debt.loan.member.district), fold(chase.debt.loan.member.address)))
    context = {"officer": officer, "chases": found, "today": request.today}
    return render_pdf("loans/pdf/route.html", context, pdf_filename("ruta de cobranza", request.today.isoformat()))


@allow(*LENDERS)
def follow_up(request: StaffRequest, number: str) -> HttpResponse:
    loan, form = find_disbursed(number), FollowUpForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            record_follow_up(staff=request.user, today=request.today, loan=loan, **form.cleaned_data)
            return done(request, gettext("It is recorded."), "loans:arrears" if request.user.is_officer else loan)
    context = {
        "title": gettext("Record a call or visit"),
        "loan": loan,
        "form": form,
        "debt": debt_of(loan, request.today),
    }
    return render(request, "loans/follow_up.html", {**context, "follow_ups": follow_ups_of(loan, request.today)})
