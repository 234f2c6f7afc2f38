import base64
import re
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
import time_machine
from axes.models import AccessAttempt
from django.db import connection
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from core.models import AuditRecord, Institution
from tests.support import PASSWORD, page_text

NEW_PASSWORD = "otra-clave-muy-larga"


def sign_in(username, password=PASSWORD, client=None, **fields):
    return (client or Client()).post("/ingresar/", {"username": username, "password": password, **fields})


def is_inside(client):
    return client.get("/comprobantes/").status_code == 200


def later(**delay):
    return time_machine.travel(timezone.now() + timedelta(**delay))


def actions():
    return list(AuditRecord.objects.order_by("pk").values_list("action", flat=True))


def code_for(key):
    return f"{totp(key):06}"


def enrol(client):
    secret = re.search(r'id="secret">([^<]+)', client.get("/mi-autenticador/").text)[1]
    key = base64.b32decode(secret.replace(" ", ""))
    assert client.post("/mi-autenticador/", {"code": code_for(key)}).status_code == 302
    return key


def test_signing_in_ignores_case_and_leads_to_the_page_asked_for(teller):
    response = sign_in("CAJERA", next="/caja/")
    assert response.url == "/caja/"
    assert is_inside(response.client)
    assert actions() == ["Signed in"]


@pytest.mark.parametrize("address", ["https://elsewhere.invalid/", "//elsewhere.invalid", "nonsense"])
def test_signing_in_never_leads_off_the_site(teller, address):
    assert sign_in("cajera", next=address).url == "/"


@pytest.mark.parametrize(("username", "password"), [("cajera", "mala"), ("nadie", PASSWORD)])
def test_a_refusal_does_not_say_which_part_was_wrong(teller, username, password):
    assert "El usuario o la contraseña son incorrectos." in page_text(sign_in(username, password))


@pytest.mark.parametrize("username", ["a\x00b", "a\x00" * 5000, ""], ids=["nul", "long", "empty"])
def test_an_odd_username_is_refused_on_the_form(teller, username):
    assert sign_in(username).context["form"].errors["username"]


def test_five_failures_lock_one_login_until_an_administrator_unlocks_it(teller, administrator, client_of):
    for username in ("cajera", "Cajera", "CAJERA", " cajera"):
        assert sign_in(username, "mala").status_code == 200
    assert sign_in("cajera", "mala").status_code == 429
    refused = sign_in("cajera")
    assert "Espere 30 minutos" in page_text(refused)
    assert not is_inside(refused.client)
    assert actions() == ["Locked after failed sign-ins"]

    admin = sign_in("administradora").client
    assert "Bloqueado" in page_text(admin.get("/personal/"))
    admin.post(f"/personal/{teller.pk}/desbloquear/")
    assert is_inside(sign_in("cajera").client)
    assert "Unlocked a login" in actions()


def test_an_unknown_username_is_not_kept_and_locks_like_a_real_one(teller):
    assert [sign_in(PASSWORD, "mala").status_code for _ in range(5)] == [200] * 4 + [429]
    assert PASSWORD not in str(list(AccessAttempt.objects.values()))
    assert sign_in("nadie").status_code == 200


def test_a_lock_lifts_by_itself(teller):
    for _ in range(5):
        sign_in("cajera", "mala")
    with later(minutes=29):
        assert sign_in("cajera").status_code == 429
    with later(minutes=31):
        assert is_inside(sign_in("cajera").client)


def test_an_idle_session_ends_and_a_busy_one_does_not(teller):
    client = sign_in("cajera").client
    for minutes in (29, 58):
        with later(minutes=minutes):
            assert is_inside(client)
    with later(minutes=89):
        response = client.get("/caja/", follow=True)
        assert response.redirect_chain == [("/ingresar/?next=/caja/", 302)]
        assert "30 minutos sin uso" in page_text(response)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite has a single writer.")
@pytest.mark.django_db(transaction=True)
def test_pages_open_while_a_long_job_holds_the_database(teller):
    client = sign_in("cajera").client
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as job, later(minutes=5):
        job.execute("BEGIN IMMEDIATE")
        assert is_inside(client)


def test_a_fragment_asked_for_after_the_session_ended_leads_back_to_its_page(teller):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/socios/"}
    assert Client().get("/socios/sugerencias/", headers=headers)["HX-Redirect"] == "/ingresar/?next=/socios/"


def test_a_request_costs_two_reads_and_no_write(teller, django_assert_num_queries):
    client = sign_in("cajera").client
    with django_assert_num_queries(2):
        assert client.get("/socios/sugerencias/").status_code == 200


def test_changing_a_password_ends_the_other_sessions(teller):
    here, elsewhere = sign_in("cajera").client, sign_in("cajera").client
    here.post("/mi-clave/", {"current": PASSWORD, "password": NEW_PASSWORD, "again": NEW_PASSWORD})
    assert (is_inside(here), is_inside(elsewhere)) == (True, False)
    assert is_inside(sign_in("cajera", NEW_PASSWORD).client)


@pytest.mark.parametrize(
    ("current", "password", "again", "field"),
    [
        ("mala", NEW_PASSWORD, NEW_PASSWORD, "current"),
        (PASSWORD, NEW_PASSWORD, "distinta", "again"),
        (PASSWORD, "corta", "corta", "password"),
        (PASSWORD, "738291046572", "738291046572", "password"),
        (PASSWORD, PASSWORD, PASSWORD, "password"),
    ],
)
def test_a_bad_password_change_names_its_field(teller, client_of, current, password, again, field):
    response = client_of(teller).post("/mi-clave/", {"current": current, "password": password, "again": again})
    assert list(response.context["form"].errors) == [field]


def test_a_reset_password_must_be_changed_before_anything_else(teller, administrator, client_of):
    earlier = client_of(teller)
    client_of(administrator).post(f"/personal/{teller.pk}/clave/", {"password": "temporal-k7m2"})
    assert not is_inside(earlier)
    client = sign_in("cajera", "temporal-k7m2").client
    assert client.post("/caja/", {"PEN": "100"}).url == "/mi-clave/"
    client.post("/mi-clave/", {"current": "temporal-k7m2", "password": NEW_PASSWORD, "again": NEW_PASSWORD})
    assert is_inside(client)
    assert "temporal-k7m2" not in str(list(AuditRecord.objects.values()))


def test_with_an_authenticator_the_password_is_not_enough_and_a_code_works_once(teller, client_of):
    key = enrol(client_of(teller))
    with later(minutes=2):
        first, second = sign_in("cajera", next="/caja/").client, sign_in("cajera").client
        assert not is_inside(first)
        code = code_for(key)
        assert first.post("/ingresar/codigo/", {"code": f"{code[:3]} {code[3:]}"}).url == "/caja/"
        assert "ya se usó" in page_text(second.post("/ingresar/codigo/", {"code": code}))
        assert (is_inside(first), is_inside(second)) == (True, False)


def test_wrong_codes_lock_the_login(teller, client_of):
    key = enrol(client_of(teller))
    client = sign_in("cajera").client
    wrong = f"{(int(code_for(key)) + 500_000) % 1_000_000:06}"
    assert [client.post("/ingresar/codigo/", {"code": wrong}).status_code for _ in range(5)] == [200] * 4 + [429]
    with later(minutes=2):
        assert client.post("/ingresar/codigo/", {"code": code_for(key)}).status_code == 429


@pytest.mark.parametrize("rounds", [0, 2])
def test_a_right_code_works_after_wrong_ones_and_after_an_unlock(teller, administrator, client_of, rounds):
    key = enrol(client_of(teller))
    with later(minutes=2):
        client = sign_in("cajera").client
        wrong = f"{(int(code_for(key)) + 500_000) % 1_000_000:06}"
        for _round in range(rounds):
            assert [client.post("/ingresar/codigo/", {"code": wrong}).status_code for _ in range(5)][-1] == 429
            client_of(administrator).post(f"/personal/{teller.pk}/desbloquear/")
        assert [client.post("/ingresar/codigo/", {"code": wrong}).status_code for _ in range(4)] == [200] * 4
        client.post("/ingresar/codigo/", {"code": code_for(key)})
        assert is_inside(client)


def test_the_code_must_follow_the_password_within_minutes(teller, client_of):
    key = enrol(client_of(teller))
    client = sign_in("cajera").client
    with later(minutes=6):
        assert client.post("/ingresar/codigo/", {"code": code_for(key)}).url == "/ingresar/"


def test_a_required_authenticator_reaches_open_sessions_and_can_be_reset(teller, administrator, client_of):
    client = sign_in("cajera").client
    Institution.objects.update(requires_authenticator=True)
    with later(minutes=2):
        assert client.get("/caja/").url == "/mi-autenticador/"
        assert "6 dígitos" in client.post("/mi-autenticador/", {"code": "12"}).context["form"].errors["code"][0]
        enrol(client)
        assert is_inside(client)
        client_of(administrator).post(f"/personal/{teller.pk}/autenticador/")
        assert sign_in("cajera").client.get("/caja/").url == "/mi-autenticador/"
    assert {"Set up an authenticator", "Removed an authenticator"} < set(actions())
