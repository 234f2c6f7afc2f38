"""A supervisor puts right a loan that came in wrong."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse as url

from core.typed.fields import new_key
from imports.balances import compared_balances
from ledger.models import Receipt
from loans.models import Loan
from tests.imports.files import SCHEDULES, imported, table
from tests.loans.builders import make_loan, pay, reverse
from tests.support import TODAY, page_text, pdf_text

RIGHT = {"balance": "6,140.99", "level": "559.13", "installments": "13", "first_due_on": "10/01/2027"}


@pytest.fixture
def loan(supervisor, ready_for_live_loans):
    """Rebuilt with no payments, it owes all 10,000 and is ten months late."""
    rows = table("""
        Código;DNI;Producto;Monto;TEM;Cuotas;Fecha de desembolso;Saldo;Seguro opcional
        V-1;09900011;Crédito Emprendedor;10000.00;2.5%;24;10/01/2026;6140.99;no
    """)
    imported(supervisor, "loans", rows)
    return Loan.objects.get()


@pytest.fixture
def restate(post, loan):
    def sent(**typed):
        page = post(url("imports:restate", args=[loan.number]), **{"key": new_key(), "reason": "Saldo errado", **typed})
        loan.refresh_from_db()
        return page_text(page)

    return sent


def every_page_opens(client, loan):
    for name in ("detail", "plan", "calculation"):
        assert client.get(url(f"loans:{name}", args=[loan.number])).status_code == 200
    for receipt in Receipt.objects.all():
        assert client.get(receipt.get_absolute_url()).status_code == 200
    for movement in loan.movements.filter(reversed_by=None):
        if movement.is_explained:
            assert client.get(url("loans:explain_movement", args=[loan.number, movement.sequence])).status_code == 200


def test_the_preview_and_then_the_new_debt(post, supervisor, loan, restate):
    address = url("imports:restate", args=[loan.number])
    assert "Saldo del archivo: S/ 6,140.99" in page_text(post.client.get(address))
    preview = page_text(post.client.post(address, {"key": new_key(), **RIGHT}, headers={"HX-Request": "true"}))
    assert "S/ 10,000.00 S/ 6,140.99" in preview
    assert "Saldo errado" in restate(**RIGHT)
    assert (loan.balance, loan.next_due_amount, loan.days_late) == (Decimal("6140.99"), Decimal("559.13"), 0)
    assert compared_balances().get().difference == 0
    pay(supervisor, loan, TODAY, "559.13")
    assert loan.next_due_on == date(2027, 2, 10)
    every_page_opens(post.client, loan)
    call_command("verify")


def test_it_is_sent_once_and_can_be_reversed(supervisor, loan, restate):
    key = new_key()
    assert restate(key=key, **RIGHT) == restate(key=key, **RIGHT)
    reverse(supervisor, Receipt.objects.get(kind="restatement"))
    loan.refresh_from_db()
    assert (loan.balance, loan.next_due_on) == (10000, date(2026, 2, 10))
    call_command("verify")


def test_a_loan_that_was_repaid_is_closed(post, loan, restate):
    restate(balance="0")
    assert (loan.status, loan.balance) == (Loan.Status.PAID, 0)
    every_page_opens(post.client, loan)
    assert "ya no debe" in restate(balance="0")
    restate(**RIGHT)
    assert loan.status == Loan.Status.ACTIVE
    call_command("verify")


def test_pasted_rows_another_rate_and_late_charges(post, loan, restate):
    rows = "\n".join("\t".join(row[1:]) for row in SCHEDULES)
    assert "1,530.40" in restate(balance="1530.00", rows=rows)
    assert loan.balance == 10000
    restate(balance="1530.40", rows=rows, tem="2.6", moratory="5.00")
    assert (loan.next_due_amount, loan.overdue_amount) == (Decimal("537.41"), Decimal("1079.60"))
    assert "537.41" in pdf_text(post.client.get(url("loans:plan", args=[loan.number])).getvalue())
    call_command("verify")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"reason": ""}, "obligatorio"),
        ({"level": ""}, "obligatorio"),
        ({"tea": "30", "tem": "2"}, "no ambas"),
        ({"rows": "hola"}, "encabezados"),
    ],
)
def test_mistakes_change_nothing(loan, restate, typed, cause):
    assert cause in restate(**{**RIGHT, **typed})
    assert loan.balance == 10000


def test_only_a_supervisor_and_only_an_imported_loan(post, teller, supervisor, client_of, loan):
    assert client_of(teller).get(url("imports:restate", args=[loan.number])).status_code == 403
    own = make_loan(supervisor)
    assert "importado" in page_text(post(url("imports:restate", args=[own.number]), key=new_key(), reason="x", **RIGHT))
