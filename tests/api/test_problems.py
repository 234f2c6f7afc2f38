"""A request of the wrong shape is told why, in the caller's language."""

import pytest

from core.models import Role

PAYMENT = {"amount": "10.00", "reference": "OP-77"}


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        (PAYMENT | {"reference": 77}, "reference: Escríbalo como texto, entre comillas."),
        (PAYMENT | {"reference": "7" * 61}, "reference: Tiene más de 60 caracteres."),
        (PAYMENT | {"reference": ""}, "reference: No puede estar vacío"),
        (PAYMENT | {"reference": "OP\n77"}, "reference: No puede estar vacío ni llevar saltos de línea"),
        (PAYMENT | {"reduce": "plazo"}, "reduce: Elija una de estas opciones: 'term', 'installment'."),
        (PAYMENT | {"amount": 10}, "amount: Escríbalo como texto, con punto"),
        ([PAYMENT], "body: Debe ser un objeto JSON."),
        ('"10.00"', "body: Debe ser un objeto JSON."),
    ],
)
def test_a_misshapen_body(body, detail, bank):
    assert bank.post("loans/CR-000001/payments", body, "k").json()["detail"].startswith(detail)


@pytest.mark.parametrize(
    ("address", "query", "detail"),
    [
        ("journal", {"cursor": "abc"}, "cursor: Envíe el «next_cursor»"),
        ("journal", {"limit": 0}, "limit: Debe ser al menos 1."),
        ("journal", {"limit": 1001}, "limit: Debe ser como máximo 1000."),
        ("journal", {"limit": "todo"}, "limit: Escriba un número entero"),
        ("accounts/AH-000001", {"since": "31/03/2026"}, "since: Escriba la fecha como año, mes y día"),
        ("members", {"document": "1", "document_type": "dni"}, "document_type: Elija una de estas opciones: 'DNI', "),
        (f"disclosures/{2**63}", {}, "id: No es un valor que este campo admita."),
    ],
)
def test_a_misshapen_address(address, query, detail, caller):
    assert caller(Role.COMPLIANCE).get(address, **query).json()["detail"].startswith(detail)


def test_english_is_given_to_whoever_asks(bank):
    answer = bank.post("loans/CR-000001/payments", PAYMENT | {"reference": 77}, "k", **{"Accept-Language": "en"})
    assert answer.json()["detail"] == "reference: Write it as a string, in quotes."
