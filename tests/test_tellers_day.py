"""A branch's day in real Chromium, with axe-core reading each page on the way."""

from datetime import date

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.management import call_command
from playwright.sync_api import expect

from tests.browsing import press, shows
from tests.loans.builders import make_loan
from tests.members.builders import make_member
from tests.savings.builders import make_account

FIRST_DUE_DATE = date(2026, 2, 15)


@pytest.fixture
def inspect():
    """Check the page that is showing. Whatever is serious fails the test at its end."""
    axe, serious = Axe(), []

    def inspected(page):
        page.wait_for_load_state()
        for violation in axe.run(page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                serious.append((page.url, violation["id"], [node["html"] for node in violation["nodes"]]))

    yield inspected
    assert serious == []


def move_savings(page, account, action, amount):
    page.goto(account.get_absolute_url())
    press(page, action)
    page.fill("[name=amount]", amount)
    page.keyboard.press("Enter")
    page.wait_for_url("**/comprobantes/*/")
    return page.url


def test_from_opening_the_till_to_a_count_that_balances(page_of, inspect, teller, supervisor, branch, set_today):
    set_today(FIRST_DUE_DATE)
    member = make_member(branch, given_names="Rocío")
    loan, account = make_loan(supervisor, member=member), make_account(supervisor, member=member)
    counter = page_of(teller)
    inspect(counter)

    counter.fill("#search", "rocio")
    counter.locator("#search-results a").first.click()
    shows(counter, loan.number, account.number)
    inspect(counter)
    counter.goto(loan.get_absolute_url())
    inspect(counter)
    counter.keyboard.press("p")
    counter.fill("[name=amount]", "582.66")
    counter.fill("[name=tendered]", "600")
    shows(counter, "Vuelto: S/ 17.40")
    counter.keyboard.press("Enter")
    shows(counter, "Su caja está cerrada")
    inspect(counter)

    with counter.expect_popup() as opened:
        press(counter, "Ábrala")
    till = opened.value
    till.fill("[name=PEN]", "1,000.00")
    press(till, "Abrir la caja")
    shows(till, "S/ 1,000.00")

    press(counter, "Confirmar el pago")
    shows(counter, "Pago de crédito", "S/ 582.60", "S/ 17.40")
    inspect(counter)
    mistake = move_savings(counter, account, "Depositar", "530")
    move_savings(counter, account, "Depositar", "350")

    office = page_of(supervisor)
    inspect(office)
    office.goto(mistake)
    press(office, "Extornar")
    office.fill("[name=reason]", "Eran 350, no 530")
    press(office, "Confirmar el extorno")
    shows(office, "Se extornó el comprobante", teller.full_name)

    move_savings(counter, account, "Retirar", "100.05")
    counter.goto(account.get_absolute_url())
    shows(counter, "S/ 249.95")
    inspect(counter)

    till.reload()
    inspect(till)
    press(till, "Arquear y cerrar")
    till.fill("[name=PEN]", "1832.50")  # 1,000.00 + 582.60 + 350.00 − 100.10
    till.keyboard.press("Enter")
    shows(till, "La caja quedó cerrada")
    expect(till.get_by_text("Cuadró")).to_have_count(2)
    call_command("verify")
