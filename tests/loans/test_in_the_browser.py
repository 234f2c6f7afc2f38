"""The published Convenio example, entered by hand in real Chromium."""

from playwright.sync_api import expect

from tests.browsing import download, press, shows
from tests.products.builders import catalogue_product


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"[name={name}]", value)


def by_transfer(page, **values):
    page.check("[name=channel][value=transfer]")
    fill(page, reference="OP-1", reason="Ejemplo publicado", **values)


def start_payment(page, **values):
    press(page, "Ir a CR-000001")
    shows(page, "Por pagar hoy")
    page.wait_for_load_state()
    page.keyboard.press("p")
    by_transfer(page, **values)


def confirm_payment(page):
    press(page, "Confirmar el pago")
    page.wait_for_url("**/comprobantes/*/")


def test_from_a_new_member_to_the_certificate_of_no_debt(page_of, supervisor):
    product = catalogue_product("convenio")
    page = page_of(supervisor)
    page.goto("/socios/nuevo/")
    fill(page, document_number="04512873", given_names="Rosa", first_surname="Ejemplo")
    page.get_by_role("button", name="Registrar").dblclick(delay=20)
    shows(page, "Datos del socio", "DNI 04512873")

    press(page, "Simulador")
    page.select_option("[name=product]", str(product.pk))
    fill(page, amount="8,600.00", installments="24", tea="42.58", disbursed_on="12/02/2014", first_due_on="15/03/2014")
    shows(page, "515.13", "44.98%")
    press(page, "Convertir en crédito")
    fill(page, member_text="04512873", employer="Colegio Ficticio")
    press(page, "Guardar la solicitud")
    page.wait_for_url("**/CR-000001/")
    page.go_back()
    fill(page, member_text="04512873", employer="Colegio Ficticio")
    press(page, "Guardar la solicitud")
    shows(page, "Solicitud CR-000001")
    press(page, "Aprobar")
    press(page, "Desembolsar")
    by_transfer(page)
    press(page, "Confirmar el desembolso")
    summary = download(page, "Hoja resumen")
    assert all(figure in summary for figure in ("8,600.00", "42.58%", "515.13", "44.98%"))

    start_payment(page, on="15/03/2014", amount="515.13")
    confirm_payment(page)
    start_payment(page, on="20/04/2014")
    expect(page.locator("[name=amount]")).to_have_value("520.70", timeout=20_000)
    shows(page, "5 días de atraso", "3.06", "2.51")
    confirm_payment(page)
    receipt = download(page, "Imprimir el comprobante")
    assert all(figure in receipt for figure in ("3.06", "2.51", "520.70"))

    start_payment(page, on="15/05/2014", amount="3000")
    expect(page.locator(".option")).to_have_count(2)
    page.check("[name=reduce][value=installment]")
    lowered = page.locator(".option").last.locator("tbody .fw-bold").first.inner_text()
    confirm_payment(page)
    press(page, "Ir a CR-000001")
    assert lowered in download(page, "Cronograma de pagos")

    press(page, "Cancelar el crédito")
    by_transfer(page, on="01/06/2014")
    shows(page, "01/06/2014")
    payoff = page.locator("#preview .explain").last.inner_text()
    confirm_payment(page)
    assert payoff.removeprefix("S/").strip() in download(page, "Imprimir el comprobante")
    assert "01/06/2014" in download(page, "Constancia de no adeudo")

    press(page, "Ir a CR-000001")
    shows(page, "Cancelado")
    press(page, "Más documentos")
    disclosure = download(page, "Fórmulas y ejemplos")
    assert all(figure in disclosure for figure in ("515.13", "44.98%", "520.70"))
