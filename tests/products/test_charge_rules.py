"""Nothing false can be published: what the TCEA counts, what may not be charged, and what an approver is told."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from core.models import AuditRecord, Institution
from formulas.terms import Charge
from products import natures, services
from products.catalogue import ENTRIES
from products.conditions import ListedCharge
from products.models import Product, TariffVersion
from products.pricing.offers import price
from products.tariffs import library, versions
from products.tariffs.printing import disclosure_html
from products.tariffs.review import flagged_versions, review
from tests.products.builders import catalogue_product, loan_request, make_product, with_later_tariff
from tests.products.pages import send
from tests.support import TODAY, page_text

pytestmark = pytest.mark.usefixtures("institution")
LIFE = {"code": "desgravamen", "basis": "balance", "rate": "0.10"}
COLLECTION = {"code": "cobranza", "basis": "fixed", "amount": "10"}


def fee(name, nature="", in_tcea=True, **charge):
    return ListedCharge(
        charge=Charge("cargo", "fixed", amount=Decimal(10), in_tcea=in_tcea, **charge), name=name, nature=nature
    )


@pytest.fixture
def draft(administrator):
    return versions.start_version(staff=administrator, product=catalogue_product("emprendedor"), today=TODAY)


def reviewed(draft, *charges):
    draft.fill(replace(draft.loan, charges=charges), draft.typical_loan)
    found = review(draft, TODAY)
    return " ".join(text for _field, text in found.breaches), " ".join(found.warnings)


@pytest.mark.parametrize(
    "name",
    [
        "Comisión de cobranza",
        "GASTOS DE COBRANZAS",
        "Comisión por desembolso",
        "Evaluación crediticia",
        "Estudio de crédito",
        "Consulta a central de riesgo",
        "Reporte Infocorp",
        "Comisión por pre-pago",
        "Cancelación anticipada",
        "Penalidad por atraso",
        "Cargo por mora",
        "Constancia de no adeudo",
        "Seguro de cobranza",
    ],
)
def test_a_banned_charge_is_known_by_its_name(name):
    assert natures.banned_purpose(name)


@pytest.mark.parametrize(
    "name",
    [
        "Seguro al desembolso",
        "Evaluación de póliza endosada",
        "Monitoreo GPS",
        "Envío de estado de cuenta",
        "Amortización",
    ],
)
def test_a_lawful_charge_is_not_taken_for_one(name):
    assert natures.banned_purpose(name) is None


@pytest.mark.parametrize("nature", natures.NATURES)
def test_a_banned_charge_cannot_be_submitted_whatever_it_is_marked_as(nature, draft, administrator):
    reviewed(draft, fee("Comisión de cobranza", nature))
    draft.save()
    with pytest.raises(ValidationError, match="no se puede cobrar por la cobranza"):
        versions.submit(staff=administrator, version=draft, today=TODAY)


def test_only_a_tax_stays_out_of_the_tcea(draft):
    assert "Solo los impuestos" in reviewed(draft, fee("Portes", in_tcea=False))[0]
    assert "Solo los impuestos" in reviewed(draft, fee("GPS", "third_party", in_tcea=False))[0]
    assert "no es el de un impuesto" in reviewed(draft, fee("Portes", "tax", in_tcea=False))[0]
    assert "no es el de un impuesto" in reviewed(draft, fee("Comisión más IGV", "tax", in_tcea=False))[0]
    assert reviewed(draft, fee("Impuesto vehicular", "tax", in_tcea=False))[0] == ""


@pytest.mark.parametrize(("nature", "counts"), [("insurance", True), ("third_party", True), ("tax", False)])
def test_the_editor_lets_the_nature_decide(nature, counts, draft, administrator, client_of):
    send(client_of(administrator), reverse("products:edit_version", args=[draft.pk]), {"charges-0-nature": nature})
    draft.refresh_from_db()
    assert [(each.nature, each.charge.in_tcea) for each in draft.loan.charges] == [(nature, counts)]


def test_a_version_approved_with_such_charges_is_flagged_and_gives_the_true_tcea(compliance, teller, client_of):
    outside = make_product(tea="52", charges=[each | {"in_tcea": False} for each in (LIFE, COLLECTION)])
    honest = make_product(tea="52", charges=[LIFE, COLLECTION])
    version = outside.versions.get()
    stored = version.conditions_data["charges"]
    assert [each.nature for each in version.loan.charges] == [
        "insurance",
        "fee",
    ]
    assert [each["charge"]["in_tcea"] for each in stored] == [False, False]

    tcea = price(loan_request(outside)).schedule.tcea
    assert tcea == price(loan_request(honest)).schedule.tcea > 56
    document = disclosure_html(version)
    assert f"{tcea}%" in document
    assert "por cobranza" not in document
    for address in (reverse("desk:home"), reverse("products:library"), version.get_absolute_url()):
        assert "Desgravamen figura fuera de la TCEA" in page_text(client_of(compliance).get(address))
        assert "figura fuera" not in page_text(client_of(teller).get(address))


def test_a_flag_leaves_the_home_page_once_it_is_dealt_with(compliance, client_of, rendered):
    product = with_later_tariff(make_product(charges=[COLLECTION]), make_product(), date(2026, 6, 1))
    flagged, client = product.approved_versions()[0], client_of(compliance)
    assert str(flagged) in page_text(client.get(reverse("desk:home")))
    library.store_disclosure(flagged.pk)
    library.issue_edition(staff=compliance, version=flagged, reason="TCEA corregida", after=1)
    assert str(flagged) not in page_text(client.get(reverse("desk:home")))
    assert "incumple una norma" in page_text(client.get(flagged.get_absolute_url()))


def test_the_first_days_checklist_mentions_the_public_pages(administrator, client_of):
    client = client_of(administrator)
    assert "Prepare las páginas públicas" in page_text(client.get(reverse("desk:home")))
    Institution.objects.update(has_public_pages=True, public_address="https://caja.example")
    assert "páginas públicas" not in page_text(client.get(reverse("desk:home")))


def test_no_sample_product_is_flagged():
    for code in ENTRIES:
        catalogue_product(code)
    assert flagged_versions() == []


def test_the_approver_is_warned(draft):
    assert reviewed(draft) == ("", "")
    life = ListedCharge(charge=Charge("vida", "balance", Decimal("0.1")), name="Seguro de desgravamen")
    warnings = reviewed(draft, life)[1]
    assert "debe ser opcional" in warnings
    assert "le falta la aseguradora" in warnings
    assert "se cobra en el desembolso" in reviewed(draft, fee("Portes", period="upfront", paid="deducted"))[1]
    draft.product.credit_type = Product.CreditType.MORTGAGE
    assert reviewed(draft, replace(life, insurer="Otra S.A.", policy="1"))[1] == ""
    Institution.objects.update(ruc="")
    assert "Al membrete le falta" in reviewed(draft)[1]


def test_a_version_that_would_end_before_it_starts_is_refused(administrator):
    draft = versions.start_version(staff=administrator, product=catalogue_product("mi-casita"), today=TODAY)
    with pytest.raises(ValidationError, match="último día de venta del producto es el 30/06/2021"):
        versions.submit(staff=administrator, version=draft, today=TODAY)


def test_the_editor_names_a_large_last_instalment_that_the_typical_operation_lacks(administrator, client_of):
    product = catalogue_product("convenio")
    draft = versions.start_version(staff=administrator, product=product, today=date(2021, 1, 4))
    page = client_of(administrator).get(reverse("products:edit_version", args=[draft.pk]))
    assert "en 72 cuotas, a una TEA de 60.00%, empieza pagando" in page_text(page)


def test_a_product_that_was_never_approved_can_be_deleted(administrator, client_of):
    client = client_of(administrator)
    product = services.create_product(staff=administrator, today=TODAY, name="Prueba", credit_type="micro")
    address = reverse("products:delete", args=[product.pk])
    assert address in client.get(product.get_absolute_url()).text
    assert "fue eliminado" in page_text(client.post(address, follow=True))
    assert Product.objects.count() == TariffVersion.objects.count() == 0
    assert "Prueba" in str(AuditRecord.objects.latest("pk").before)

    approved = make_product()
    refused = client.post(reverse("products:delete", args=[approved.pk]), follow=True)
    assert "no puede eliminarse" in page_text(refused)
