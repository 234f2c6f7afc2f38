"""What a signed loan's papers explain and point out."""

import io
from datetime import date
from decimal import Decimal

from django.urls import reverse
from pypdf import PdfReader

from core.documents import pdf
from formulas import dates
from loans.models import Paper
from loans.papers import paper_url
from tests.loans.builders import make_loan, pay
from tests.products.builders import make_product
from tests.support import page_text


def as_html(monkeypatch):
    monkeypatch.setattr(pdf, "html_to_pdf", lambda html, **options: html.encode())


def calculation(client, loan):
    return page_text(client.get(reverse("loans:calculation", args=[loan.number])))


def test_a_change_of_the_national_holidays_changes_no_explanation(supervisor, client_of, monkeypatch):
    as_html(monkeypatch)
    client, loan = client_of(supervisor), make_loan(supervisor, make_product(skip=["holiday"]), installments=6)
    pay(supervisor, loan, date(2026, 2, 15), "4000.00", reduce="installment")
    before = calculation(client, loan)
    assert "Tabla de factores" in before
    monkeypatch.setattr(dates, "national_holidays", lambda year: {date(2026, month, 15) for month in range(2, 8)})
    assert calculation(client, loan) == before


def test_the_calculation_works_each_instalment_once(supervisor, client_of, monkeypatch):
    as_html(monkeypatch)
    loan = make_loan(supervisor, installments=3)
    pay(supervisor, loan, date(2026, 2, 20), "3600.00")
    text = calculation(client_of(supervisor), loan)
    assert text.count("10,000.00 × [(1 + 40.00%)") == 1
    assert "Interés moratorio" in text.rpartition("Los movimientos")[2]


def test_a_last_instalment_far_above_the_others_is_named_before_the_schedule(supervisor, client_of):
    product = make_product(tea="42.58", installment="annuity_plus_first_charges")
    loan = make_loan(supervisor, product, amount=Decimal(9000), installments=84)
    client = client_of(supervisor)
    summary = PdfReader(io.BytesIO(client.get(paper_url(Paper.Kind.SUMMARY, loan.movements.get())).getvalue()))
    plan = PdfReader(io.BytesIO(client.get(reverse("loans:plan", args=[loan.number])).getvalue()))
    for document in (summary, plan):
        assert "supera a las demás en más de la mitad" in " ".join(document.pages[0].extract_text().split())
