"""A lender moves in with its own report, in real Chromium."""

from django.core.management import call_command

from tests.browsing import download, press, shows
from tests.imports.files import as_xlsx
from tests.imports.own_report import CODES, COLUMNS, REPORT


def confirm_by_transfer(page):
    page.check("[name=channel][value=transfer]")
    page.fill("[name=reference]", "OP-1")
    press(page, "Confirmar el pago")
    page.wait_for_url("**/comprobantes/*/")
    press(page, "Ir a CR-000001")


def test_from_unknown_headings_to_a_loan_paid_off(page_of, supervisor, ready_for_live_loans):
    page = page_of(supervisor)
    page.goto("/importaciones/")
    page.select_option("form[enctype] [name=kind]", "live_loans")
    page.set_input_files("[name=file]", {"name": "cartera.xlsx", "mimeType": "", "buffer": as_xlsx(REPORT)})
    press(page, "Revisar el archivo")
    press(page, "Indicar cómo leerlo")
    for heading, column in COLUMNS.items():
        page.get_by_label(f"Qué es «{heading}»").select_option(column)
    press(page, "Revisar otra vez")
    shows(page, "No se conoce este estado")
    press(page, "Indicar cómo leerlo")
    for code, meaning in CODES.items():
        page.get_by_label(f"Qué significa «{code}»").select_option(meaning)
    press(page, "Revisar otra vez")
    shows(page, "Totales para cuadrar con sus libros", "6,140.99")
    press(page, "Confirmar la importación")
    shows(page, "Filas importadas")

    page.fill("#search", "V-0001")
    page.keyboard.press("Enter")
    press(page, "Cobrar")
    page.fill("[name=amount]", "559.13")
    confirm_by_transfer(page)
    shows(page, "5,735.38")

    press(page, "Nuevas condiciones")
    press(page, "Reprogramar o refinanciar")
    page.fill("[name=installments]", "18")
    page.locator("[name=in_difficulty]").first.check()
    page.fill("[name=reason]", "Pide una cuota menor")
    shows(page, "Con el nuevo cronograma")
    press(page, "Confirmar el nuevo cronograma")
    assert "V-0001" in download(page, "Acuerdo de nuevo cronograma")
    press(page, "Ir a CR-000001")

    press(page, "Cancelar el crédito")
    confirm_by_transfer(page)
    shows(page, "Cancelado")
    call_command("verify")
