"""The published group of 13, from its forming to its payoff, in real Chromium."""

from datetime import date

from django.core.management import call_command
from playwright.sync_api import expect

from core.models import Role
from tests.browsing import press, shows
from tests.groups.builders import DISBURSED, FIRST_DUE, SECOND_DUE
from tests.ledger.builders import open_till
from tests.members.builders import make_member
from tests.products.builders import catalogue_product
from tests.support import make_staff


def form_the_group(page, members):
    page.goto("/grupos/")
    press(page, "Nuevo grupo")
    page.get_by_label("Nombre", exact=True).fill("Las Trece")
    page.get_by_label("Día de reunión").select_option(label="miércoles")
    page.get_by_label("Lugar de reunión").fill("Local comunal")
    press(page, "Guardar")
    for member in members:
        page.get_by_label("Agregar integrante").fill(member.document_number)
        page.locator("[name=member_text]").evaluate("box => box.form.requestSubmit()")
        shows(page, f"{member.name} se incorporó")
    page.get_by_label("Presidencia").select_option(label=members[0].name)
    press(page, "Guardar la directiva")
    shows(page, "La directiva está guardada")


def lend_to_it(page, members):
    press(page, "Nuevo ciclo")
    page.get_by_label("Cuotas").fill("8")
    page.get_by_label("Monto por integrante").fill("1,000.00")
    own_amount = page.get_by_label(f"Monto: {members[4].name}")
    own_amount.fill("50")
    expect(page.locator("tr", has=own_amount)).to_contain_text("Este tarifario presta")
    own_amount.fill("")
    shows(page, "1,833.00", "1,860.82", "103.30%")
    for button in ("Guardar la solicitud", "Aprobar", "Desembolsar", "Confirmar el desembolso"):
        press(page, button)
    shows(page, "Total entregado", "12,999.35")


def test_a_group_of_13_from_its_forming_to_its_payoff(branch, page_of, set_today, monkeypatch):
    # Each member's papers are rendered when asked for, if the background has not done it; here nobody asks.
    monkeypatch.setattr("loans.tasks.queue", lambda *task: None)
    set_today(DISBURSED)
    catalogue_product("grupal")
    officer = make_staff("asesora", branch, Role.TELLER, Role.SUPERVISOR)
    open_till(officer)
    members = [make_member(branch, given_names=f"Socia {letter}") for letter in "ABCDEFGHIJKLM"]
    late = members[6]

    def group_page_on(day):
        set_today(day)
        page = page_of(officer)
        page.goto("/grupos/GR-0001/")
        return page

    page = page_of(officer)
    form_the_group(page, members)
    lend_to_it(page, members)

    page = group_page_on(FIRST_DUE)
    press(page, "Cobrar la reunión")
    page.get_by_label(f"Paga: {late.name}").fill("0")
    page.get_by_label(f"Cubierto por: {members[1].name}").select_option(label=members[0].name)
    shows(page, "1,692.00", "No paga")
    press(page, "Confirmar los pagos")
    shows(page, "Total recibido", f"{late.name} aún debe", f"cubrió S/ 141.00 por {members[1].name}")

    page = group_page_on(date(2022, 11, 26))
    press(page, "Cobrar la reunión")
    expect(page.get_by_label(f"Paga: {late.name}")).to_have_value("143.83")
    shows(page, "10 días de atraso")
    press(page, "Confirmar los pagos")
    shows(page, "Total recibido", "143.83", "143.80")

    page = group_page_on(SECOND_DUE)
    press(page, "Pago anticipado")
    page.get_by_label("Monto por integrante").fill("400")
    expect(page.get_by_label(f"Paga: {late.name}")).to_have_value("400.00")
    shows(page, "5,200.00", "1,621.88")
    page.locator("[name=reduce][value=term]").check()
    press(page, "Confirmar los pagos")
    shows(page, "Total recibido", "6,649.63", "acortar el plazo")

    page = group_page_on(date(2022, 12, 14))
    shows(page, "25/01/2023", "1,621.88")
    expect(page.locator("main")).not_to_contain_text("08/02/2023")
    press(page, "Cancelar el crédito")
    press(page, "Confirmar los pagos")
    shows(page, "Total recibido", "6,834.62", "Constancias de no adeudo")
    press(page, "Ir a GR-0001-1")
    press(page, "Nuevo ciclo")
    shows(page, "Con los datos del ciclo 1", "13,000.00")
    call_command("verify")
