import hashlib
import io
import re
import zipfile
from datetime import date

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from core.documents import pdf
from core.models import Institution, StoredDocument
from products.models import Disclosure, Product
from products.tariffs import versions
from products.views import throttle
from tests.products.builders import catalogue_product, make_product, make_savings_product
from tests.support import TODAY, page_text, pdf_text

LIBRARY = reverse("products:library")


@pytest.fixture
def approve_new(administrator, approver, django_capture_on_commit_callbacks):
    def approve():
        version = versions.start_version(staff=administrator, product=make_savings_product(), today=TODAY)
        versions.submit(staff=administrator, version=version, today=TODAY)
        with django_capture_on_commit_callbacks(execute=True):
            return versions.approve(staff=approver, version=version, today=TODAY, now=timezone.now())

    return approve


@pytest.fixture
def published(institution):
    Institution.objects.update(has_public_pages=True)


def fail(*args, **kwargs):
    raise OSError("sin fuentes")


def test_approval_stores_a_pdf_a_that_never_changes(approve_new, teller, client_of):
    version = approve_new()
    document = StoredDocument.objects.get()
    Product.objects.filter(pk=version.product_id).update(name="Nombre nuevo")
    content = client_of(teller).get(reverse("products:disclosure", args=[version.pk])).content

    assert hashlib.sha256(content).hexdigest() == document.sha256
    assert b"pdfaid" in PdfReader(io.BytesIO(content)).xmp_metadata.stream.get_data()
    assert version.product.name in pdf_text(content)
    assert document.sha256 in page_text(client_of(teller).get(version.get_absolute_url()))
    with pytest.raises(DatabaseError), transaction.atomic():
        Disclosure.objects.update(document=None)


def test_a_failure_leaves_the_approval_and_can_be_retried(
    approve_new, rendered, monkeypatch, compliance, client_of, django_capture_on_commit_callbacks
):
    with monkeypatch.context() as broken:
        broken.setattr(pdf, "html_to_pdf", fail)
        version, client = approve_new(), client_of(compliance)
    assert version.is_approved
    assert re.search("La aprobación se mantiene.+OSError: sin fuentes", page_text(client.get(LIBRARY)))

    with django_capture_on_commit_callbacks(execute=True):
        client.post(reverse("products:retry_disclosure", args=[version.pk]))
    text = page_text(client.get(LIBRARY))
    assert "No se pud" not in text
    assert StoredDocument.objects.get().sha256[:12] in text


def test_a_draft_is_previewed_and_not_stored(rendered, administrator, client_of):
    draft = versions.start_version(staff=administrator, product=make_savings_product(), today=TODAY)
    assert "borrador" in client_of(administrator).get(reverse("products:disclosure", args=[draft.pk])).text.lower()
    assert not StoredDocument.objects.exists()


@pytest.mark.parametrize(
    ("day", "found"),
    [
        ("31/12/2012", []),
        ("30/06/2021", ["Convenio v1", "Crédito Grupal v1"]),
        ("01/07/2021", ["Crédito Grupal v2"]),
        ("30/04/2023", ["Crédito Grupal v4"]),
    ],
)
def test_it_finds_what_was_in_force_on_a_date(day, found, compliance, client_of):
    for code in ("convenio", "grupal"):
        catalogue_product(code)
    rows = client_of(compliance).get(LIBRARY, {"on": day}).context["table"].rows
    assert [str(row.record) for row in rows] == found


def test_the_zip_holds_each_stored_pdf_and_its_hash(rendered, compliance, client_of):
    catalogue_product("grupal")
    client, address = client_of(compliance), reverse("products:library_zip")
    archive = zipfile.ZipFile(io.BytesIO(client.get(address).getvalue()))
    *pdfs, index = archive.namelist()

    assert len(pdfs) == 6
    assert all(hashlib.sha256(archive.read(name)).hexdigest().encode() in archive.read(index) for name in pdfs)
    narrowed = zipfile.ZipFile(io.BytesIO(client.get(address, {"on": "30/04/2023"}).getvalue()))
    assert narrowed.namelist() == ["formulas-y-ejemplos-grupal-v4-2022-11-01.pdf", index]
    assert len(rendered) == 6
    assert "nada que descargar" in page_text(client.get(address, {"on": "ayer"}, follow=True))


def test_the_public_pages_can_be_turned_off(client, institution):
    version = make_product().versions.get()
    names = ("public", "public_tariffs", "public_simulator", "public_simulation_pdf")
    addresses = [
        *(reverse(f"products:{name}") for name in names),
        reverse("products:public_disclosure", args=[version.pk]),
    ]
    assert {client.get(address).status_code for address in addresses} == {404}


def test_a_stranger_gets_every_approved_version_and_no_draft(client, published, rendered, administrator):
    withdrawn, current = catalogue_product("convenio"), catalogue_product("grupal")
    draft = versions.start_version(staff=administrator, product=current, today=TODAY)
    response = client.get("/transparencia/")
    text = page_text(response)

    order = ["Vigentes hoy", "Grupal v6", "Versiones anteriores", "Grupal v5", "Productos retirados", "Convenio v1"]
    assert sorted(order, key=text.index) == order
    for version in (*withdrawn.versions.all(), *current.versions.all()):
        address = reverse("products:public_disclosure", args=[version.pk])
        assert (address in response.text, client.get(address).status_code) == (
            (False, 404) if version == draft else (True, 200)
        )


def test_the_tariff_sheet_has_what_is_on_sale_and_what_is_announced(client, published):
    for code in ("convenio", "emprendedor"):
        catalogue_product(code)
    make_savings_product(rates={date(2026, 1, 1): "4", date(2027, 3, 1): "3"})
    text = page_text(client.get(reverse("products:public_tariffs")))

    for line in ("S/ 4,999.99 TEA 55.00%", "12.00% nominal anual", "0.09%", "TREA 4.00%", "TREA 3.00%", "01/03/2027"):
        assert line in text
    assert "Convenio" not in text


def test_the_public_simulator_uses_the_tariffs_rate_and_is_limited(client, published, monkeypatch, set_today):
    monkeypatch.setattr(throttle, "USES_A_MINUTE", 2)
    set_today(TODAY)
    address, asked = reverse("products:public_simulator"), {"product": make_product().pk, "disbursed_on": "15/01/2026"}

    assert "582.66" in page_text(client.get(address, asked | {"tea": "1"}))
    assert [client.get(address).status_code for _ in range(2)] == [200, 429]
    assert client.get(reverse("products:public_simulation_pdf")).status_code == 429
    assert client.get(address, REMOTE_ADDR="192.0.2.7").status_code == 200
    set_today(date(2026, 12, 22))
    assert client.get(address).status_code == 200
