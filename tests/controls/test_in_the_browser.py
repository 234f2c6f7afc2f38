"""One loan through an officer, a supervisor and a teller, in real Chromium, with every control on."""

import io

from django.core.management import call_command

from ledger.cash import open_till_of
from loans.models import Loan
from tests.browsing import download, press, shows
from tests.controls.acting import url
from tests.members.builders import make_member
from tests.products.builders import make_product


def is_refused(page, address):
    return page.request.get(address).status == 403


def test_each_role_takes_its_own_steps_and_the_till_is_recounted(page_of, controls, credit_officer, supervisor, teller):
    controls()
    make_product()
    member = make_member(teller.branch)
    officer, boss, counter = page_of(credit_officer), page_of(supervisor), page_of(teller)

    officer.goto(member.get_absolute_url())
    press(officer, "Nueva solicitud")
    for name, typed in {"amount": "5,000", "installments": "12", "purpose": "Mercadería", "income": "3,000"}.items():
        officer.fill(f"[name={name}]", typed)
    press(officer, "Guardar la solicitud")
    shows(officer, "Mercadería")
    loan = Loan.objects.get()
    assert all(is_refused(officer, each) for each in (url("approve", loan), url("disburse", loan), "/caja/"))
    assert is_refused(counter, url("approve", loan))

    boss.goto("/")
    press(boss, member.name)
    boss.fill("[name=amount]", "4,000")
    press(boss, "Aprobar")
    shows(boss, "Se solicitó S/ 5,000.00")
    boss.goto(teller.branch.get_absolute_url())
    press(boss, "Arqueo de bóveda")
    boss.fill("[name=PEN-200]", "100")
    press(boss, "Registrar el arqueo")
    shows(boss, "S/ 20,000.00")

    counter.goto("/caja/")
    counter.fill("[name=PEN]", "10,000")
    press(counter, "Abrir la caja")
    counter.goto(url("disburse", loan))
    counter.locator("main button[type=submit]").first.click()
    counter.wait_for_url("**/comprobantes/*/")
    assert member.name in download(counter, "Pagaré")
    counter.evaluate("window.print = () => { window.printed = true }")
    counter.keyboard.press("i")
    assert counter.evaluate("window.printed")

    till = open_till_of(teller)
    counter.goto(f"{till.get_absolute_url()}arqueo/")
    counter.fill("[name=PEN-200]", "3")
    press(counter, "Cerrar la caja")
    shows(counter, "Un supervisor lo decide")
    assert is_refused(officer, till.get_absolute_url())

    boss.goto("/")
    boss.get_by_role("link", name="Arqueo con diferencia").click()
    shows(boss, "5,400.20")
    press(boss, "Ordenar un recuento")

    shows(counter, "Volver a contar")
    press(counter, "Volver a contar")
    counter.fill("[name=PEN-200]", "30")
    counter.fill("[name='PEN-0.20']", "1")
    shows(counter, "6,000.20")
    press(counter, "Cerrar la caja")
    assert "6,000.20" in download(counter, "Hoja de cierre")
    call_command("verify", stdout=io.StringIO())
