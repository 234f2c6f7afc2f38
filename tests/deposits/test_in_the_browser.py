"""From a member's admission to the reversal of her deposit's early cancellation, in real Chromium."""

from decimal import Decimal

import pytest

from deposits.models import TermDeposit
from tests.browsing import download, press, shows
from tests.deposits.builders import close_until, day, history
from tests.ledger.builders import open_till
from tests.members.builders import make_member
from tests.products.builders import catalogue_product
from tests.savings.builders import make_account
from tests.shares.builders import make_cooperative


@pytest.mark.usefixtures("books_agree")
def test_a_member_is_admitted_saves_for_a_term_and_cancels_early(page_of, teller, supervisor, set_today):
    make_cooperative()
    catalogue_product("plazo-fijo")
    member = make_member(teller.branch)
    account, page = make_account(teller, member=member), page_of(teller)
    open_till(teller)

    page.goto(member.get_absolute_url())
    press(page, "Admitir como socio")
    shows(page, "S/ 65.00")
    press(page, "Confirmar la admisión")
    shows(page, "SO-000001")

    page.goto(member.get_absolute_url())
    press(page, "Cobrar aporte, cuota y ahorro")
    page.fill("[name=SO-000001]", "20")
    page.fill(f"[name={account.number}]", "100")
    shows(page, "S/ 120.00")
    press(page, "Confirmar el pago")
    shows(page, "Total de aportes: S/ 70.00")

    page.goto(member.get_absolute_url())
    press(page, "Abrir un plazo fijo")
    press(page, "Continuar")
    page.fill("[name=amount]", "20,000")
    page.fill("[name=days]", "360")
    page.select_option("[name=payout]", "30")
    shows(page, "S/ 1,243.92")
    press(page, "Abrir el depósito")
    assert "20,000.00" in download(page, "Certificado")
    assert "103.66" in download(page, "Cartilla de información")

    deposit = TermDeposit.objects.get()
    close_until(set_today, day(31))
    close_until(set_today, day(65))
    page = page_of(teller)
    page.goto(deposit.get_absolute_url())
    press(page, "Cancelar antes del plazo")
    shows(page, "S/ 207.32", "S/ 178.53 salen del capital")
    press(page, "Cancelar el depósito")
    page.get_by_label("El titular lo sabe").check()
    press(page, "Cancelar el depósito")
    shows(page, "Menos: intereses ya cobrados")

    boss = page_of(supervisor)
    boss.goto(page.url)
    press(boss, "Extornar")
    boss.fill("[name=reason]", "La socia desistió")
    boss.locator("main button[type=submit]").click()
    shows(boss, "Anula el comprobante")
    deposit.refresh_from_db()
    assert (deposit.status, deposit.balance) == ("active", Decimal(20000))
    assert [kind for kind, *_rest in history(deposit)] == ["opening", "payout", "payout"]
