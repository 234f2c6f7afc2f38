from datetime import date

from django.http import Http404, HttpResponse
from django.shortcuts import render

from core.access import EVERYONE, StaffRequest, allow
from core.documents.pdf import pdf_filename, render_pdf, stored_pdf_response
from core.trail import audit
from loans.booking.draft import LoanDraft
from loans.explanations import volumes, whole_calculation
from loans.models import Loan, Paper
from loans.papers import paper_of
from loans.schedules import whole_offer
from loans.selectors import planned_offer
from loans.views.lookup import find_disbursed, find_loan, find_movement, find_schedule, whole_number
from products.pricing.taxes import itf_rate_on


def plan_response(loan: Loan, today: date, version_asked: str | None = None) -> HttpResponse:
    version = None
    if loan.is_disbursed:
        version, schedule = find_schedule(loan, version_asked)
        offer = whole_offer(loan, schedule)
    else:
        offer = planned_offer(loan)
    context = {"loan": loan, "offer": offer, "version": version, "today": today}
    filename = pdf_filename("cronograma", loan.number, version.number if version else "")
    return render_pdf("loans/pdf/plan.html", context, filename)


@allow(*EVERYONE)
def plan(request: StaffRequest, number: str) -> HttpResponse:
    loan = find_loan(number)
    audit.record_lookup(request.user, loan, loan.branch)
    return plan_response(loan, request.today, request.GET.get("version"))


@allow(*EVERYONE)
def calculation(request: StaffRequest, number: str) -> HttpResponse:
    draft, today = LoanDraft(find_disbursed(number)), request.today
    volume = whole_number(request.GET.get("volume", "1"))
    if volume not in volumes(draft.loan, draft.standing.state):
        raise Http404
    audit.record_lookup(request.user, draft.loan, draft.loan.branch)
    context = whole_calculation(draft, today, itf_rate_on(today), volume)
    return render_pdf("loans/pdf/calculation.html", context, pdf_filename("detalle de cálculo", number))


@allow(*EVERYONE)
def paper(request: StaffRequest, number: str, sequence: int, kind: str) -> HttpResponse:
    movement = find_movement(number, sequence)
    if kind not in Paper.Kind.values:
        raise Http404
    audit.record_lookup(request.user, movement.loan, movement.loan.branch)
    if issued := paper_of(movement, Paper.Kind(kind), request.today):
        return stored_pdf_response(issued.document)
    if not movement.reversed_by_id and not movement.papers.filter(kind=kind).exists():
        raise Http404
    return render(
        request, "loans/void_paper.html", {"loan": movement.loan, "title": Paper.Kind(kind).label}, status=410
    )
