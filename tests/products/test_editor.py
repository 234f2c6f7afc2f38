from dataclasses import replace
from decimal import Decimal

import pytest
from django.urls import reverse

from products.catalogue import ENTRIES
from products.models import Product
from products.pricing.offers import typical_offer
from products.tariffs import versions
from tests.browsing import press, shows
from tests.products.builders import catalogue_product, make_product
from tests.products.pages import fields_of, send
from tests.support import TODAY, page_text

LIVE = {"headers": {"HX-Request": "true"}}


def draft_of(product, staff):
    return versions.start_version(staff=staff, product=product, today=TODAY)


def editor_of(version):
    return reverse("products:edit_version", args=[version.pk])


@pytest.fixture
def draft(administrator):
    return draft_of(catalogue_product("emprendedor"), administrator)


@pytest.mark.parametrize("code", ENTRIES)
def test_a_copy_saved_untouched_is_the_same_tariff(code, administrator, client_of):
    product = catalogue_product(code)
    source, client = product.versions.last(), client_of(administrator)
    client.post(reverse("products:new_version", args=[product.pk]))
    copy = product.versions.last()
    typical = copy.typical

    assert send(client, editor_of(copy), follow=False).url == copy.get_absolute_url()
    copy.refresh_from_db()
    assert (copy.number, copy.status) == (source.number + 1, "draft")
    assert (copy.conditions, copy.notes, copy.typical) == (source.conditions, source.notes, typical)


@pytest.mark.parametrize(
    "details",
    [
        {"kind": "loan", "credit_type": "micro"},
        {"kind": "group", "credit_type": "micro"},
        {"kind": "savings", "savings_type": "on_demand"},
        {"kind": "deposit"},
    ],
)
def test_a_new_product_opens_on_a_draft_that_works(details, administrator, client_of):
    client = client_of(administrator)
    response = send(client, reverse("products:new"), {"name": "Campaña Agrícola", **details})
    version = Product.objects.get(code="campana-agricola").versions.get()

    assert response.redirect_chain == [(editor_of(version), 302)]
    assert "La operación típica de esta versión" in page_text(response)
    assert "Se guardaron" in page_text(send(client, editor_of(version)))


def test_a_product_needs_its_own_name(administrator, client_of):
    make_product(name="Crédito Ágil")
    response = send(client_of(administrator), reverse("products:new"), {"name": "credito agil", "credit_type": "micro"})
    assert response.context["form"].errors == {"name": ["Otro producto ya tiene este nombre."]}


def test_the_sample_follows_what_is_typed_and_saves_nothing(administrator, client_of):
    version = draft_of(make_product(tea="30"), administrator)
    typed = {"bands-0-tea": "40", "typical-disbursed_on": "15/01/2026", "bands-0-highest_tea": "60"}
    text = page_text(send(client_of(administrator), editor_of(version), typed, **LIVE))

    assert "582.66" in text
    assert "293.98" in text
    version.refresh_from_db()
    assert version.loan.bands[0].tea == 30


def test_rows_are_added_and_removed(draft, administrator, client_of):
    fee = {"name": "Envío de estado", "basis": "fixed", "amount": "5", "period": "installment", "nature": "fee"}
    changes = {"charges-TOTAL_FORMS": 2, "charges-0-DELETE": "on", **{f"charges-1-{k}": v for k, v in fee.items()}}
    send(client_of(administrator), editor_of(draft), changes)

    draft.refresh_from_db()
    assert typical_offer(draft).schedule.rows[0].charges == {"envio-de-estado": Decimal("5.00")}


@pytest.mark.parametrize(
    ("field", "typed", "reason"),
    [
        ("bands-0-tea", "mucho", "no es una tasa"),
        ("bands-0-tea", "80", "entre la mínima y la máxima"),
        ("bands-1-min_amount", "4000", "no pueden cruzarse"),
        ("max_installments", "601", "600"),
        ("moratory_rate", "", "obligatorio"),
        ("charges-0-rate", "", "obligatorio"),
        ("effective_from", "31/02/2027", "no es una fecha"),
        ("typical-late_installment", "13", "La última cuota es la número 12"),
        ("typical-first_due_on", "01/01/2020", "desembolso"),
        ("bands-TOTAL_FORMS", "x", "No se guardó nada"),
    ],
)
def test_bad_input_is_explained_and_kept(field, typed, reason, draft, administrator, client_of):
    response, before = send(client_of(administrator), editor_of(draft), {field: typed}), draft.fingerprint

    assert reason.lower() in page_text(response).lower()
    assert fields_of(response)[field] == typed
    draft.refresh_from_db()
    assert draft.fingerprint == before


def test_a_stale_page_does_not_overwrite_a_colleague(draft, administrator, approver, client_of):
    opened = fields_of(client_of(administrator).get(editor_of(draft)))
    send(client_of(approver), editor_of(draft), {"notes": "De la colega"})
    response = client_of(administrator).post(editor_of(draft), opened | {"notes": "Mía"})

    assert "Alguien cambió esta versión" in page_text(response)
    draft.refresh_from_db()
    assert draft.notes == "De la colega"


def test_compliance_changes_the_example_and_notes_but_no_rate(draft, administrator, compliance, client_of):
    versions.submit(staff=administrator, version=draft, today=TODAY)
    conditions, typical = draft.loan, draft.typical_loan
    changes = {"notes": "<b>Sin</b> garantía", "typical-amount": "8000", "bands-0-tea": "31"}
    response = send(client_of(compliance), reverse("products:annotate", args=[draft.pk]), changes)

    assert "&lt;b&gt;Sin&lt;/b&gt; garantía" in response.text
    draft.refresh_from_db()
    assert (draft.status, draft.loan, draft.typical_loan) == ("submitted", conditions, replace(typical, amount=8000))


def test_an_approved_version_cannot_be_edited(draft, administrator, client_of):
    client, approved = client_of(administrator), draft.product.versions.first()
    fields = fields_of(client.get(editor_of(draft))) | {"seen": ""}
    for response in (client.get(editor_of(approved), follow=True), client.post(editor_of(approved), fields)):
        assert "está aprobada y ya no cambia" in page_text(response)


def test_a_withdrawn_product_leaves_the_sale_and_can_return(administrator, client_of):
    product, client = make_product(), client_of(administrator)
    address = reverse("products:withdraw", args=[product.pk])

    assert "Retirado" in page_text(send(client, address, {"withdrawn_on": "20/12/2026"}))
    send(client, reverse("products:edit", args=[product.pk]), {"name": "Otro nombre"})
    assert not Product.objects.on_sale(TODAY).exists()
    send(client, address, {"withdrawn_on": ""})
    assert Product.objects.on_sale(TODAY).get().name == "Otro nombre"


def test_in_a_browser_a_tariff_is_typed_and_a_second_person_approves(administrator, approver, page_of, rendered):
    page = page_of(administrator)
    page.goto(reverse("products:new"))
    page.fill("[name=name]", "Crédito Personal")
    page.select_option("[name=credit_type]", "consumer")
    press(page, "Continuar al tarifario")
    page.fill("[name=typical-amount]", "10000")
    page.fill("[name=typical-installments]", "24")
    page.fill("[name=typical-disbursed_on]", "15/01/2026")
    shows(page, "582.66")
    press(page, "+ Agregar un seguro o una comisión")
    page.keyboard.type("Portes")
    page.select_option("[name=charges-0-basis]", "fixed")
    page.fill("[name=charges-0-amount]", "5")
    shows(page, "587.66")
    page.keyboard.press("Enter")
    press(page, "Enviar a aprobación")
    shows(page, "debe aprobarla otro administrador")

    second = page_of(approver)
    second.goto(page.url)
    press(second, "Aprobar el tarifario")
    shows(second, "Vigente", "587.66", "SHA-256")
