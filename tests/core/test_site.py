"""What holds for the site as a whole: headers, error pages, health and the deployment check."""

import os
import subprocess
import sys

import pytest
from django.db import OperationalError, connection
from django.test import Client

from config.settings.environment import CODE_DIR
from tests.support import page_text


def database_down(*call):
    raise OperationalError


def test_pages_run_only_their_own_scripts_and_styles(institution, client):
    response = client.get("/ingresar/")
    assert "script-src 'self'; style-src 'self';" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert not response.cookies["csrftoken"]["secure"]


def test_the_deployment_check_is_clean_with_https():
    environment = {**os.environ, "CUADRA_HTTPS": "1", "DATABASE_URL": ""}
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(command, cwd=CODE_DIR, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_healthz_follows_the_database(db, client):
    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(database_down):
        assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/personal/", 403, "Sus roles no la incluyen"),
        ("/no-existe/", 404, "Esta página no existe"),
        (f"/cajas/{10**30}/", 404, "Esta página no existe"),
    ],
)
def test_an_error_keeps_the_menu(teller, client_of, address, status, words):
    response = client_of(teller).get(address)
    assert response.status_code == status
    assert words in page_text(response)
    assert "Mi caja" in page_text(response)


def test_errors_for_a_stranger(institution, client):
    assert "Esta página no existe" in page_text(client.get("/no-existe/"))
    assert "CUADRA_HOSTS" in page_text(client.get("/ingresar/", headers={"host": "unknown.invalid"}))
    assert "El formulario venció" in page_text(Client(enforce_csrf_checks=True).post("/ingresar/"))


def test_the_page_for_a_crash_needs_no_database(teller, client_of):
    client = client_of(teller)
    client.raise_request_exception = False
    with connection.execute_wrapper(database_down):
        response = client.get("/comprobantes/")
    assert response.status_code == 500
    assert "Algo salió mal" in page_text(response)


def test_the_language_is_spanish_until_switched(institution, client):
    assert "Contraseña" in page_text(client.get("/ingresar/", headers={"accept-language": "en"}))
    assert "Password" in page_text(client.post("/idioma/", {"language": "en", "next": "/ingresar/"}, follow=True))
