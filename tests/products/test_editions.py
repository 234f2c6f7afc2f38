"""A stored disclosure stays true: its public standing, its later editions, its web page, and its validity."""

import hashlib
import io
import shutil
import subprocess
import zipfile
from datetime import date

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from core.models import Institution
from loans.models import Paper
from loans.papers import paper_url
from products.models import Edition, Product
from products.tariffs import library
from products.tariffs.printing import disclosure_html
from tests.loans.builders import make_loan
from tests.products.builders import catalogue_product, make_product, with_later_tariff
from tests.products.pages import fields_of, send
from tests.products.test_loan_disclosure import worked_lines
from tests.support import page_text


@pytest.fixture(autouse=True)
def published(institution):
    Institution.objects.update(has_public_pages=True, public_address="https://caja.example/")


def standing(client, version):
    return page_text(client.get(reverse("products:public_standing", args=[version.pk])))


def test_the_paper_claims_no_end_and_links_to_where_its_standing_is_told():
    version = make_product().versions.get()
    document = disclosure_html(version)
    assert f'href="https://caja.example/transparencia/formulas/{version.pk}/estado/"' in document
    assert "Código QR" in document
    assert "hasta que otra" not in document
    Institution.objects.update(has_public_pages=False)
    assert "en cualquier agencia" in disclosure_html(version)


def test_the_public_page_tells_the_standing_and_the_checksum(client, rendered):
    product = with_later_tariff(make_product(), make_product(tea="30"), date(2026, 6, 1))
    earlier, current = product.approved_versions()
    checksum = library.store_disclosure(earlier.pk).document.sha256
    assert "anterior. Del 01/01/2010 al 31/05/2026" in standing(client, earlier)
    assert checksum in standing(client, earlier)
    assert "vigente. Desde el 01/06/2026" in standing(client, current)
    Product.objects.update(withdrawn_on=date(2026, 11, 30))
    assert "ya no se ofrece" in standing(client, current)


def test_a_new_edition_leaves_the_earlier_at_its_address(client, compliance, teller, client_of, rendered):
    version, staff = make_product().versions.get(), client_of(compliance)
    first, issue = (reverse(f"products:{name}", args=[version.pk]) for name in ("public_disclosure", "new_edition"))
    assert "nada que reeditar" in page_text(send(staff, issue, {"reason": "Membrete"}))
    original = client.get(first).content
    assert "obligatorio" in page_text(send(staff, issue))
    form = fields_of(staff.get(issue)) | {"reason": "Nuevo <b>membrete"}
    assert client_of(teller).post(issue, form).status_code == 403
    assert "Nuevo <b>membrete" in page_text(staff.post(issue, form, follow=True))
    assert "Se emitió otra edición" in page_text(staff.post(issue, form))

    second = reverse("products:public_edition", args=[version.pk, 2])
    assert client.get(first).content == original != client.get(second).content
    assert client.get(reverse("products:public_edition", args=[version.pk, 3])).status_code == 404
    assert second in client.get(reverse("products:public")).text
    told = standing(client, version)
    assert all(hashlib.sha256(client.get(each).content).hexdigest() in told for each in (first, second))
    assert "membrete" not in told
    archive = zipfile.ZipFile(io.BytesIO(staff.get(reverse("products:library_zip")).getvalue()))
    assert len(archive.namelist()) == 3
    with pytest.raises(DatabaseError), transaction.atomic():
        Edition.objects.all().delete()


@pytest.mark.parametrize("code", ["taxi-empresa", "grupal", "ahorro-libre", "plazo-fijo"])
def test_the_web_page_has_the_papers_steps(code, client):
    version = catalogue_product(code).versions.last()
    address = reverse("products:public_disclosure_page", args=[version.pk])
    page = client.get(address, headers={"Accept-Language": "en"}).text
    assert list(worked_lines(page)) == list(worked_lines(disclosure_html(version)))
    Institution.objects.update(has_public_pages=False)
    assert client.get(address).status_code == 404


@pytest.fixture
def stored(supervisor, client_of):
    """A disclosure and a hoja resumen, with a logo."""
    logo = io.BytesIO()
    Image.new("RGBA", (40, 40), "teal").save(logo, "PNG")
    Institution.objects.update(logo_png=logo.getvalue())
    product = catalogue_product("agricola")
    summary = paper_url(Paper.Kind.SUMMARY, make_loan(supervisor, installments=3).movements.get())
    disclosure = library.store_disclosure(product.versions.get().pk).document
    return [bytes(disclosure.content), client_of(supervisor).get(summary).getvalue()]


def test_stored_pdfs_are_tagged_and_valid_as_pdf_a(stored, tmp_path):
    for number, content in enumerate(stored):
        (tmp_path / f"{number}.pdf").write_bytes(content)
        reader = PdfReader(io.BytesIO(content))
        assert (reader.root_object["/Lang"], reader.root_object["/MarkInfo"]["/Marked"]) == ("es", True)
        logo = reader.pages[0].images[0].indirect_reference.get_object()
        assert not any(each.get("/Interpolate") == True for each in (logo, logo["/SMask"]))  # noqa: E712
    if verapdf := shutil.which("verapdf"):
        report = subprocess.run(
            [verapdf, "--format", "text", "-v", tmp_path], capture_output=True, text=True, check=False
        )
        assert [line.split()[::2] for line in report.stdout.splitlines()] == [["PASS", "3a"]] * 2, report.stdout


def test_on_a_phone_no_schedule_scrolls_sideways_and_each_figure_is_named(live_server, transactional_db, browser):
    version = catalogue_product("taxi-empresa").versions.get()
    page = browser.new_page(viewport={"width": 360, "height": 740})
    page.goto(f"{live_server.url}/transparencia/formulas/{version.pk}/")
    too_wide = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).length"
    assert page.locator("html, table.grid").evaluate_all(too_wide) == 0
    assert page.locator('[data-label="Seguro vehicular"]').first.inner_text() == "172.31"
