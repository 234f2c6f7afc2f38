import pytest
from django.core.management import CommandError, call_command

from core.models import Institution, Role, Staff
from products.models import Product, TariffVersion
from tests.support import PASSWORD

ANSWERS = {"name": "Cooperativa Ñusta", "username": "Ana", "full_name": "Ana Ejemplo"}


@pytest.fixture(autouse=True)
def _migrated(db, monkeypatch):
    monkeypatch.setattr("operations.management.commands.setup.call_command", lambda *args, **options: None)
    monkeypatch.setenv("CUADRA_ADMIN_PASSWORD", PASSWORD)


def test_the_first_administrator_signs_in_to_an_empty_institution(client):
    call_command("setup", **ANSWERS)
    home = client.post("/ingresar/", {"username": "ana", "password": PASSWORD}, follow=True)
    assert home.request["PATH_INFO"] == "/"
    assert "Cooperativa Ñusta" in home.text
    assert Staff.objects.get().roles == [Role.ADMINISTRATOR]
    assert not Product.objects.exists()


def test_the_catalogue_comes_as_drafts():
    call_command("setup", "--catalogue", **ANSWERS)
    assert Product.objects.count() == 14
    assert set(TariffVersion.objects.values_list("status", flat=True)) == {TariffVersion.Status.DRAFT}


@pytest.mark.parametrize(
    ("changes", "password", "message"),
    [
        ({}, "corta", "CUADRA_ADMIN_PASSWORD: This password is too short"),
        ({"username": "con espacio"}, PASSWORD, "--username: Enter a valid username"),
        ({"name": "x" * 500}, PASSWORD, "--name: Ensure this value has at most"),
        ({"name": " "}, "", "Give --name, CUADRA_ADMIN_PASSWORD"),
    ],
)
def test_a_wrong_answer_is_named_and_leaves_nothing(changes, password, message, monkeypatch):
    monkeypatch.setenv("CUADRA_ADMIN_PASSWORD", password)
    with pytest.raises(CommandError, match=message):
        call_command("setup", **ANSWERS | changes)
    assert not Institution.objects.exists()
    assert not Staff.objects.exists()


def test_at_a_terminal_only_what_was_wrong_is_asked_again(monkeypatch):
    typed = iter(["Ana Ejemplo", "corta", "corta", PASSWORD, "otra", PASSWORD, PASSWORD])
    monkeypatch.delenv("CUADRA_ADMIN_PASSWORD")
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda question: next(typed))
    monkeypatch.setattr("operations.management.commands.setup.getpass", lambda question: next(typed))
    call_command("setup", name="Cooperativa", username="ana")
    assert Staff.objects.get(full_name="Ana Ejemplo").check_password(PASSWORD)


def test_an_institution_is_set_up_once(institution):
    with pytest.raises(CommandError, match="already holds an institution"):
        call_command("setup", **ANSWERS)
