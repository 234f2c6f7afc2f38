import logging

import pytest
from django.db import IntegrityError, transaction

from core.logs import Formatter, describe
from core.models import Branch
from tests.support import PASSWORD

DNI = "04567891"


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(Formatter())
    return caplog


def test_a_request_is_logged_under_the_id_that_it_returns_without_its_query(log, client_of, teller):
    response = client_of(teller).get("/", {"q": f"Rosa Quispe {DNI}"})
    assert f"[{response['X-Request-ID']}] GET / 200" in log.text
    assert "Quispe" not in log.text
    assert DNI not in log.text


def test_a_password_typed_in_the_wrong_place_is_not_logged(log, client, teller):
    for _attempt in range(6):
        client.post("/ingresar/", {"username": PASSWORD, "password": PASSWORD})
    client.get(f"/{PASSWORD}/")
    assert "POST /ingresar/" in log.text
    assert "404" in log.text
    assert PASSWORD not in log.text


def test_a_crash_logs_its_place_and_the_request_id_but_no_values(log, client_of, teller, monkeypatch):
    client = client_of(teller)
    client.raise_request_exception = False

    def crash(*arguments):
        try:
            int(PASSWORD)
        except ValueError as error:
            raise LookupError(f"no member {DNI}") from error

    monkeypatch.setattr("core.access._admits", crash)
    response = client.get("/", {"q": DNI})
    assert response.status_code == 500
    assert f"ERROR [{response['X-Request-ID']}] Internal Server Error" in log.text
    assert "in crash" in log.text
    assert "LookupError: no member ***" in log.text
    assert DNI not in log.text
    assert PASSWORD not in log.text


def test_a_row_that_the_database_refuses_is_not_logged(log, branch):
    with pytest.raises(IntegrityError) as refusal, transaction.atomic():
        Branch.objects.create(code="009", name=branch.name)
    logging.getLogger("core").error("Failed", exc_info=refusal.value)
    assert "IntegrityError" in log.text
    assert "Central" not in log.text


@pytest.mark.parametrize(
    ("message", "kept"),
    [
        ("RUC 20000000001 and card A0B12345", "RUC *** and card ***"),
        ("cannot reach redis://:p4ss@word@cache:6379/0", "cannot reach redis://***@cache:6379/0"),
        ("GET /buscar/?q=Rosa+Quispe failed", "GET /buscar/ failed"),
        ("cannot read 'O'Brien, Rosa' as a date", "cannot read *** as a date"),
        ("12,345 rows on 2026-12-21", "12,345 rows on 2026-12-21"),
    ],
)
def test_what_an_error_keeps(message, kept):
    assert describe(ValueError(message)) == f"ValueError: {kept}"


def test_a_mistake_in_the_code_keeps_the_names_that_it_quotes():
    with pytest.raises(AttributeError) as mistake:
        DNI.holder  # noqa: B018
    assert describe(mistake.value) == "AttributeError: 'str' object has no attribute 'holder'"
