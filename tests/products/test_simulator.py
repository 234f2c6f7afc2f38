import pytest
from django.urls import reverse

from tests.products.builders import catalogue_product, make_product
from tests.support import page_text, pdf_text

SIMULATOR = "/simulador/"
LOAN_A = {"amount": "10,000.00", "currency": "PEN", "installments": "24", "disbursed_on": "2026-01-15"}


@pytest.fixture
def simulate(client_of, teller):
    client = client_of(teller)
    return lambda product, **query: client.get(SIMULATOR, {"product": product.pk} | query)


def test_it_opens_on_a_working_example_and_updates_only_the_result(client_of, teller):
    catalogue_product("emprendedor")
    client = client_of(teller)

    assert "TEA 40.00%" in page_text(client.get(SIMULATOR))
    update = client.get(SIMULATOR, {"amount": "1000"}, headers={"HX-Request": "true"})
    assert "TEA 55.00%" in page_text(update)
    assert "<form" not in update.text


def test_with_no_products_it_says_so(client_of, teller):
    assert not client_of(teller).get(SIMULATOR).context["form"].products


@pytest.mark.parametrize(("year", "interest"), [(2027, "265.16"), (2028, "274.75")])
def test_february_has_its_real_days(simulate, year, interest):
    query = LOAN_A | {"installments": "1", "disbursed_on": f"{year}-02-15"}
    assert f"10,000.00 {interest}" in page_text(simulate(make_product(), **query))


def test_a_withdrawn_product_opens_on_its_published_example(simulate):
    text = page_text(simulate(catalogue_product("taxi-empresa")))
    assert "1,241.20" in text
    assert "75.45%" in text
    assert "Seguro de desgravamen Seguro vehicular Monitoreo GPS" in text


def test_declining_optional_insurance_takes_it_out(simulate):
    product = catalogue_product("emprendedor")
    assert simulate(product, insurance_consent="yes").context["offer"].table.codes == ["desgravamen"]
    assert simulate(product, insurance_consent="no").context["offer"].table.codes == []


def test_what_is_left_in_a_hidden_field_is_ignored(simulate):
    catalogue_product("grupal")
    assert "582.66" in page_text(simulate(make_product(), **LOAN_A, frequency="28", vehicle_price="abc"))


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("amount", "582.655"),
        ("amount", "US$ 100"),
        ("amount", "999999999999"),
        ("amount", ""),
        ("installments", "601"),
        ("installments", "\x00"),
        ("tea", "1001"),
        ("disbursed_on", "0001-01-01"),
        ("disbursed_on", "1900-01-01"),
        ("first_due_on", "2026-01-15"),
        ("first_due_on", "2199-12-31"),
        ("currency", "EUR"),
        ("product", "9" * 30),
    ],
)
def test_bad_input_is_named_and_kept(client_of, teller, field, typed):
    query = LOAN_A | {"product": make_product().pk, field: typed}
    form = client_of(teller).get(SIMULATOR, query).context["form"]
    assert list(form.errors) == [field]
    assert form[field].data == typed


def test_the_pdf_holds_what_the_regulation_asks(client_of, compliance):
    product = catalogue_product("convenio")
    client = client_of(compliance)

    text = pdf_text(client.get(reverse("products:simulation_pdf"), {"product": product.pk}).content)

    for expected in ("515.13", "TEA fija 42.58%", "44.98%", "endosar", "Periodo de gracia No aplica", "12/02/2014"):
        assert expected in text
    assert client.get(reverse("products:simulation_pdf"), {"amount": "x"}).url.startswith(SIMULATOR)


def test_a_currency_is_offered_only_with_the_products_that_lend_in_it(simulate):
    both, _soles_only = catalogue_product("emprendedor"), catalogue_product("convenio")
    assert f'<option value="USD" data-show-when="product={both.pk}">' in simulate(both).text
