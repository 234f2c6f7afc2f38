import csv
import io
from datetime import timedelta

import pytest
from django.urls import reverse

from core.documents import exports
from core.exporting import offering, tasks
from core.exporting.models import LongExport
from core.lanes import Busy, Lane
from core.models import Role
from tests.loans.builders import make_loan
from tests.products.pages import fields_of
from tests.support import TODAY, make_staff, page_text

START = reverse("core:start_export")
BROWSER = {"Accept": "text/html,*/*"}


@pytest.fixture
def loans(supervisor, monkeypatch):
    monkeypatch.setattr(offering, "MOST_ROWS_AT_ONCE", 1)
    return [make_loan(supervisor) for _each in range(2)]


def started(client, address):
    return client.post(START, fields_of(client.get(address, headers=BROWSER)))["Location"]


@pytest.mark.parametrize("page", ["/creditos/?sort=number&", "/reportes/cartera/?by=detail&"])
def test_a_long_list_is_exported_in_the_background_for_its_asker_alone(
    page, loans, supervisor, teller, client_of, set_today
):
    client, address = client_of(supervisor), f"{page}export=csv"
    at_once = client.get(address).getvalue()
    assert len(list(csv.reader(io.StringIO(at_once.decode())))) == 3
    progress = started(client, address)
    assert started(client, address) == progress
    assert "0 de 2 filas" in page_text(client.get(progress))
    assert client.get(f"{progress}archivo/").status_code == 404

    tasks.make_export(LongExport.objects.get().pk)
    assert "El archivo está listo" in page_text(client.get(progress))
    assert client.get(f"{progress}archivo/").content == at_once
    assert f'href="{progress}"' in client.get(address, headers=BROWSER).text
    assert client_of(teller).get(f"{progress}archivo/").status_code == 404
    assert client_of(teller).post(START, fields_of(client.get(address, headers=BROWSER))).status_code == 403
    set_today(TODAY + timedelta(2))
    assert client_of(supervisor).get(f"{progress}archivo/").status_code == 404


def test_the_job_keeps_to_what_its_asker_may_see_by_then(loans, branch, client_of):
    auditor = make_staff("auditora", branch, Role.COMPLIANCE)
    client = client_of(auditor)
    progress = started(client, "/auditoria/?export=xlsx")
    auditor.is_compliance, auditor.is_teller = False, True
    auditor.save()
    tasks.make_export(LongExport.objects.get().pk)
    assert "No se pudo generar" in page_text(client.get(progress))
    assert client.post(START, {"asked": "x"}).status_code == 403


def test_a_job_that_finds_the_server_busy_is_left_to_be_tried_again(loans, supervisor, client_of, monkeypatch):
    client = client_of(supervisor)
    progress = started(client, "/creditos/?export=csv")
    monkeypatch.setattr(exports, "_exporting", Lane(places=1, patience_seconds=0))
    with exports._exporting, pytest.raises(Busy):
        tasks.make_export(LongExport.objects.get().pk)
    tasks.make_export(LongExport.objects.get().pk)
    assert "El archivo está listo" in page_text(client.get(progress))
