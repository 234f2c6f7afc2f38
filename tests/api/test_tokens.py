"""Who may call, who may post, and how often."""

import io
import re
from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from api.models import ApiToken
from api.views.root import api
from core.models import AuditRecord, Authorization, Branch, Role, Staff
from tests.api.conftest import Caller, faults
from tests.products.pages import send
from tests.savings.builders import make_account
from tests.support import make_staff, page_text

TEN = {"amount": "10.00", "reference": "OP-77"}
NEW = reverse("api_tokens:new")


@pytest.fixture
def deposits(supervisor):
    return f"accounts/{make_account(supervisor).number}/deposits"


def issued_on_the_page(client, **changes):
    return Caller(re.search(r"cuadra_[\w-]{43}", send(client, NEW, {"name": "Banco Uno", **changes}).text)[0])


def test_no_operation_answers_without_a_token(client_of, supervisor):
    signed_in = client_of(supervisor)
    paths = api.get_openapi_schema()["paths"]
    assert len(paths) == 14
    for path, operations in paths.items():
        for method in operations:
            for headers in ({}, {"Authorization": "Bearer cuadra_x"}, {"Authorization": "Basic eDp5"}):
                response = getattr(signed_in, method)(re.sub(r"\{\w+}", "1", path), headers=headers)
                assert faults(response, 401) == ["Authorization"]


def test_the_command_prints_a_token_that_is_stored_only_as_a_hash(deposits, other_branch):
    printed = io.StringIO()
    call_command("api_token", "Billetera", role="teller", branch="002", stdout=printed)
    secret = printed.getvalue().splitlines()[-1]
    assert Caller(secret).post(deposits, TEN, "k").json()["receipt"] == "002-00000001"
    assert secret[7:] not in str([list(each.objects.values()) for each in (ApiToken, Staff, AuditRecord)])
    assert AuditRecord.objects.filter(staff__full_name="API · Billetera", action="Took a deposit").exists()
    for name, options in (("billetera", {}), ("", {}), ("Otra", {"branch": "009"}), ("Otra", {"per_minute": 0})):
        with pytest.raises(CommandError):
            call_command("api_token", name, role="teller", **options)


def test_posting_takes_a_supervisors_agreement_and_a_revoked_token_is_dead(
    administrator, supervisor, client_of, deposits
):
    bank = issued_on_the_page(client_of(administrator))
    assert "Ningún supervisor" in bank.post(deposits, TEN, "k").json()["detail"]
    assert bank.post(f"{deposits}/preview", TEN).status_code == 200
    decision = Authorization.objects.get().get_absolute_url()
    assert "Registrar pagos" in page_text(client_of(supervisor).get(decision))
    assert client_of(supervisor).post(decision, {"grant": ""}, follow=True).status_code == 200
    assert bank.post(deposits, TEN, "k").status_code == 201

    client_of(supervisor).post(reverse("api_tokens:revoke", args=[ApiToken.objects.get().pk]))
    assert faults(bank.post(deposits, TEN, "k2"), 401)
    assert "Revocado el" in page_text(client_of(administrator).get(reverse("api_tokens:list")))
    trail = AuditRecord.objects.filter(subject_type="api.apitoken").order_by("pk")
    assert [each.action for each in trail] == ["Issued an API token", "Let an API token post", "Revoked an API token"]
    assert client_of(administrator).get(trail[0].get_absolute_url()).status_code == 200


def test_a_supervisor_agrees_to_her_own_token_only_if_there_is_no_other(branch, client_of):
    both = client_of(make_staff("gerenta", branch, Role.ADMINISTRATOR, Role.SUPERVISOR))
    issued_on_the_page(both)
    make_staff("otra", branch, Role.SUPERVISOR)
    issued_on_the_page(both, name="Banco Dos")
    assert list(ApiToken.objects.order_by("pk").values_list("access", flat=True)) == ["posts", "awaits"]
    assert "Otro token tiene este nombre" in page_text(send(both, NEW, {"name": "banco dos"}))


@pytest.mark.parametrize("terms", [{"is_read_only": True}, {"role": Role.COMPLIANCE}, {"role": Role.OFFICER}])
def test_a_token_that_reads_cannot_post(terms, caller, deposits):
    reader = caller(**terms)
    assert reader.get(deposits.removesuffix("/deposits")).status_code == 200
    assert faults(reader.post(deposits, TEN, "k"), 403) == []


def test_a_token_is_no_member_of_staff(caller, administrator, client_of):
    bank = caller(Role.SUPERVISOR)
    client, program = client_of(administrator), Staff.objects.get(is_program=True)
    assert "API ·" not in page_text(client.get(reverse("core:staff_list")))
    for route in ("staff", "staff_edit", "staff_password"):
        assert client.get(reverse(f"core:{route}", args=[program.pk])).status_code == 404
    assert not program.has_usable_password()
    Branch.objects.update(is_active=False)
    assert faults(bank.get("disclosures"), 401)


def test_each_token_has_its_own_limit_for_each_minute(caller):
    limited, other = caller(per_minute=3), caller(per_minute=3)
    start = timezone.now().replace(second=20)
    with time_machine.travel(start, tick=False):
        assert [limited.get("disclosures").status_code for _each in range(4)] == [200, 200, 200, 429]
        assert limited.get("disclosures")["Retry-After"] == "40"
        assert other.get("disclosures").status_code == 200
    with time_machine.travel(start + timedelta(seconds=40), tick=False):
        assert limited.get("disclosures").status_code == 200
