"""The journal, simulations, disclosures, and the API's own description."""

import json
import re
import uuid
from datetime import date
from decimal import Decimal

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.specs.openapi import checks

from core.models import Role
from formulas.cases import simulate
from ledger.journal import BookingLine, write_entries
from ledger.models import JournalEntry
from loans.services.corrections import write_off
from products.tariffs import library
from tests.api.conftest import faults
from tests.formulas.loans import example
from tests.ledger.builders import by_transfer
from tests.loans.builders import make_loan, pay
from tests.products.builders import make_product
from tests.savings.builders import make_account
from tests.support import TODAY, make_staff


def read_on(reader, cursor="0"):
    entries, page = [], {"has_more": True, "next_cursor": cursor}
    while page["has_more"]:
        page = reader.get("journal", cursor=page["next_cursor"], limit=2).json()
        entries += page["entries"]
    return entries, page["next_cursor"]


def test_a_cursor_gives_each_entry_once_even_one_that_is_committed_late(caller, supervisor, other_branch):
    loan = make_loan(supervisor)
    for month in (2, 3, 4):
        pay(supervisor, loan, date(2026, month, 15), "582.66")
    make_account(make_staff("nora", other_branch, Role.TELLER), "50")
    accountant = caller(Role.COMPLIANCE)
    entries, cursor = read_on(accountant)
    assert [each["id"] for each in entries] == [str(each.pk) for each in JournalEntry.objects.order_by("pk")]
    assert {sum(Decimal(line["amount"]) for line in each["lines"]) for each in entries} == {0}
    assert read_on(accountant, cursor) == ([], cursor)

    dates = {"booked_on": TODAY, "value_date": TODAY}
    late = JournalEntry(id=uuid.UUID(int=1), branch=other_branch, currency="PEN", memo="Empezó antes", **dates)
    write_entries([(late, [BookingLine("bank", Decimal(1)), BookingLine("sundry_income", Decimal(-1))])])
    assert [each["memo"] for each in read_on(accountant, cursor)[0]] == ["Empezó antes"]
    assert [each["branch"] for each in read_on(caller(Role.SUPERVISOR, other_branch))[0]] == ["002"] * 2
    assert faults(caller().get("journal"), 403) == []
    assert faults(accountant.get("journal", cursor="x", limit=0)) == ["cursor", "limit"]


def test_a_case_file_gives_what_the_command_gives(bank):
    case = example("grupal-prepayment")
    assert bank.post("simulate", case).json() == json.loads(json.dumps(simulate(case)))
    assert faults(bank.post("simulate", case | {"tariff": case["tariff"] | {"tea": "mucho"}})) == ["tariff.tea"]
    assert faults(bank.post("simulate", '{"kind": "loan", "kind": "group"}'), 400) == ["body"]


def test_a_disclosure_is_the_stored_one(bank, rendered):
    version = make_product().versions.get()
    assert [(each["id"], each["status"]) for each in bank.get("disclosures").json()] == [(version.pk, "in_force")]
    assert bank.get(f"disclosures/{version.pk}").content == library.documents_of(version)[0].content
    assert faults(bank.get(f"disclosures/{version.pk + 1}"), 404) == ["id"]


def test_the_reference_page_takes_nothing_from_elsewhere(client, institution):
    addresses = re.findall(r'(?:src|href)="(.*?)"', client.get("/api/v1/docs").text)
    assert len(addresses) > 2
    assert all(each.startswith("/static/") for each in addresses)


@pytest.fixture
def one_connection():
    """A request through WSGI would close the connection that holds the test's transaction."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.usefixtures("one_connection", "rendered")
def test_generated_requests_get_answers_that_keep_to_the_description(secret_for, supervisor):
    loan, account = make_loan(supervisor), make_account(supervisor, "500")
    known = {"loans": loan.number, "accounts": account.number, "receipts": loan.movements.get().receipt.number}
    headers = {"Authorization": f"Bearer {secret_for(Role.SUPERVISOR, per_minute=60_000)}"}
    described = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    wanted = [checks.status_code_conformance, checks.content_type_conformance, checks.response_schema_conformance]
    statuses = set()
    for operation in (each.ok() for each in described.get_all_operations()):
        modes = schemathesis.GenerationMode

        @seed(7)
        @settings(
            max_examples=12, deadline=None, database=None, phases=[Phase.generate], suppress_health_check=HealthCheck
        )
        @given(operation.as_strategy(modes.POSITIVE) | operation.as_strategy(modes.NEGATIVE))
        def holds(case):
            if "number" in case.path_parameters and len(str(case.path_parameters["number"])) % 3:
                case.path_parameters["number"] = known[case.operation.path.split("/")[3]]
            response = case.call_and_validate(headers=headers, checks=[schemathesis.checks.not_a_server_error, *wanted])
            statuses.add(response.status_code)

        holds()
    assert {200, 201, 404, 422} <= statuses


def test_a_loan_that_is_written_off_is_not_said_to_owe_nothing(bank, supervisor):
    loan = make_loan(supervisor)
    owed = bank.get(f"loans/{loan.number}").json()["payoff"]["amount"]
    write_off(order=by_transfer(supervisor), loan=loan, reason="Incobrable")
    [contract] = bank.get("members", document=loan.member.document_number).json()["contracts"]
    for answer in (contract, bank.get(f"loans/{loan.number}").json()):
        assert (answer["status"], answer["due"], answer["left_to_recover"]) == ("written_off", None, owed)
