import hashlib
from datetime import date

import pytest
from django.urls import reverse

from core.documents.pdf import document_html
from formulas.money import ITF_RATE
from loans.booking.draft import LoanDraft
from loans.explanations import volumes, whole_calculation
from loans.models import Paper
from loans.papers import paper_html, papers_due
from tests.loans.builders import make_loan, pay
from tests.members.builders import make_member
from tests.products.builders import catalogue_product, make_product
from tests.support import TODAY, pdf_text

FIRST_DUE = date(2026, 2, 15)


def test_the_summary_sheet_is_stored_as_issued_at_disbursement(
    supervisor, client_of, django_capture_on_commit_callbacks
):
    member = make_member(supervisor.branch, given_names="Rosa")
    with django_capture_on_commit_callbacks(execute=True):
        loan = make_loan(supervisor, catalogue_product("emprendedor"), member, installments=6)
    stored = Paper.objects.get(kind="summary").document
    member.name = "Otra Persona"
    member.save()
    content = client_of(supervisor).get(reverse("loans:paper", args=[loan.number, 1, "summary"])).content
    assert hashlib.sha256(content).hexdigest() == stored.sha256
    for expected in (
        "Rosa",
        "40.00%",
        "12.00%",
        "Central de Riesgos",
        "póliza",
        "consentimiento",
        "Cronograma de pagos",
    ):
        assert expected in pdf_text(content)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"reduce": "installment"}, "Elijo bajar la cuota"),
        ({"reduce": "term"}, "Elijo acortar el plazo"),
        ({}, "No hice una elección"),
        ({"intent": "advance"}, "se aplique como adelanto"),
    ],
)
def test_a_large_payment_has_a_record_of_the_clients_choice(supervisor, choices, words):
    loan = make_loan(supervisor)
    movement = pay(supervisor, loan, FIRST_DUE, "3000", **choices).loan_movements.get()
    assert papers_due(loan, [movement]) == [(Paper.Kind.CHOICE, movement)]
    assert words in paper_html(LoanDraft(loan), movement, Paper.Kind.CHOICE, TODAY)


def test_an_ordinary_payment_has_no_certificate(supervisor, client_of):
    loan = make_loan(supervisor)
    pay(supervisor, loan, FIRST_DUE, "582.66")
    assert client_of(supervisor).get(reverse("loans:paper", args=[loan.number, 2, "clearance"])).status_code == 404


def test_the_calculation_in_detail_holds_each_charge(supervisor):
    loan = make_loan(supervisor, installments=24)
    pay(supervisor, loan, date(2026, 2, 25), "700")
    html = document_html("loans/pdf/calculation.html", whole_calculation(LoanDraft(loan), TODAY, ITF_RATE, 1))
    for figure in ("293.98", "582.66", "5.47", "1.20", "Cuota 24"):
        assert figure in html


def test_a_long_loans_calculation_comes_in_volumes(supervisor):
    draft = LoanDraft(make_loan(supervisor, make_product(frequency=7), installments=100))
    assert list(volumes(draft.loan, draft.standing.state)) == [1, 2, 3]
    assert [number for number, *_ in whole_calculation(draft, TODAY, ITF_RATE, 3)["rows"]] == [97, 98, 99, 100]
