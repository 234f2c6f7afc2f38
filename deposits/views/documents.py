"""A term's PDFs, and the working of a figure for the dialog that opens on a click."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from core.documents.pdf import pdf_filename, render_pdf
from deposits import papers
from deposits.models import Movement
from deposits.views.pages import looked_up
from formulas.explain.deposits import interest_steps


def _term(request: StaffRequest, pk: int, sequence: int) -> Movement:
    return get_object_or_404(looked_up(request, pk).movements, sequence=sequence, version__isnull=False)


def _paper(request: StaffRequest, term: Movement, template: str, name: str) -> HttpResponse:
    context = papers.term_context(term) | {"today": request.today}
    return render_pdf(template, context, pdf_filename(name, term.deposit.number, term.terms.opened_on))


@allow(*EVERYONE)
def certificate(request: StaffRequest, pk: int, sequence: int) -> HttpResponse:
    return _paper(request, _term(request, pk, sequence), "deposits/pdf/certificate.html", "certificado")


@allow(*EVERYONE)
def information(request: StaffRequest, pk: int, sequence: int) -> HttpResponse:
    return _paper(request, _term(request, pk, sequence), "deposits/pdf/information.html", "cartilla")


@allow(*EVERYONE)
def explain(request: StaffRequest, pk: int, sequence: int) -> HttpResponse:
    movement = get_object_or_404(Movement.objects.select_related("deposit"), deposit=pk, sequence=sequence)
    title = f"{movement.get_kind_display()} · {movement.value_date:%d/%m/%Y}"
    context = {"title": title, "steps": papers.movement_steps(movement), "currency": movement.deposit.currency}
    return render(request, "deposits/explanation.html", context)


@allow(*EVERYONE)
def explain_term(request: StaffRequest, pk: int, sequence: int) -> HttpResponse:
    terms = _term(request, pk, sequence).terms
    context = {"title": _("Interest as agreed"), "steps": interest_steps(terms), "currency": terms.currency}
    return render(request, "deposits/explanation.html", context)
