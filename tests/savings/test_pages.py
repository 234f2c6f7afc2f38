import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from core.typed.fields import new_key
from formulas.explain.savings import interest_steps
from formulas.money import round_to
from formulas.savings import SavingsEvent, accrue
from formulas.savings_rates import Rate
from ledger.models import Receipt
from savings.models import SavingsAccount
from tests.browsing import press, shows
from tests.ledger.builders import open_till
from tests.members.builders import make_firm, make_member
from tests.products.builders import catalogue_product, make_savings_product
from tests.savings.builders import assert_books_agree, close_through, fresh, make_account, move
from tests.support import page_text, pdf_text

BY_TRANSFER = {"channel": "transfer", "reference": "OP-1"}


def url(name, account, *more):
    return reverse(f"savings:{name}", args=[account.pk, *more])


def opening_url(member, product, currency="PEN"):
    return reverse("savings:open", query={"member": member.pk, "product": product.pk, "currency": currency})


def preview(client, address, **data):
    return page_text(client.post(address, {"key": new_key(), **BY_TRANSFER, **data}, headers={"HX-Request": "true"}))


@pytest.fixture
def client(teller, client_of):
    return client_of(teller)


@pytest.fixture
def june(teller, set_today):
    """S/ 10,000 from 1 June, less 2,000 on the 11th. The rate goes from 4% to 5% on the 21st. It is 6 July."""
    set_today(date(2026, 6, 1))
    product = make_savings_product(rates={date(2026, 1, 1): "4", date(2026, 6, 21): "5"})
    account = make_account(teller, "10000", product=product)
    set_today(date(2026, 6, 11))
    move(teller, account, "-2000")
    close_through(date(2026, 7, 5))
    set_today(date(2026, 7, 6))
    return account


def test_the_account_shows_its_figures_and_each_months_segments(client, june):
    text = page_text(client.get(june.get_absolute_url()))
    assert "Saldo S/ 8,030.47" in text
    assert "S/ 5.44 Hasta el 05/07/2026" in text
    assert "01/06 – 10/06/26 10 10,000.00 4.00% 10.9006 30.4707 ≈ 30.47" in text
    assert "11/06 – 20/06/26 10 8,000.00 4.00% 8.7205 21/06 – 30/06/26 10 8,000.00 5.00% 10.8496" in text


def test_a_months_interest_is_explained_with_the_holders_values(client, june):
    assert url("month", june, 2026, 6) in client.get(june.get_absolute_url()).text
    text = page_text(client.get(url("month", june, 2026, 6)))
    assert all(figure in text for figure in ("4.00%", "5.00%", "8,000.00", "10.8496", "30.47"))
    assert "Ningún día" in page_text(client.get(url("month", june, 2026, 13)))


@pytest.mark.parametrize(("tea", "opening"), [("0.01", "1030.01"), ("7.35", "98765432.10")])
def test_the_explanation_agrees_with_the_statement_to_four_decimals(tea, opening):
    changes = {1: opening, 15: "890", 19: "-350"}
    movements = [SavingsEvent(date(2026, 9, day), Decimal(amount)) for day, amount in changes.items()]
    (month,) = accrue([Rate(date.min, Decimal(tea))], movements, date(2026, 9, 30)).months
    (step,) = interest_steps(month)
    assert step.holds
    assert round_to(step.unrounded, 4) == month.printed_accrued
    assert [round_to(line.result.value, 4) for line in step.lines] == [each.printed_interest for each in month.segments]


def test_the_papers_carry_the_same_figures_in_spanish_whatever_the_screens_language(client, june):
    client.cookies["django_language"] = "en"
    period = {"start": "05/06/2026", "end": "30/06/2026"}
    statement = pdf_text(client.get(url("statement", june), period).content)
    assert "Saldo inicial 10,000.00" in statement
    assert "Interés abonado 30.47 8,030.47" in statement
    working = pdf_text(client.get(url("working", june)).content)
    assert all(words in working for words in ("Junio de 2026", "10.9006", "10.8496", "30.47", "Mes en curso"))
    sheet = pdf_text(client.get(url("information", june)).content)
    assert all(words in sheet for words in ("5.00% (TREA 5.00%)", "Saldo mínimo de equilibrio", "Comisiones y gastos"))


@pytest.mark.parametrize(
    ("start", "end", "field"),
    [("30/06/2026", "01/06/2026", "end"), ("01/08/2026", "31/08/2026", "start"), ("31/06/2026", "01/07/2026", "start")],
)
def test_a_bad_period_is_sent_back(client, june, start, end, field):
    response = client.get(url("statement", june), {"start": start, "end": end})
    assert list(response.context["form"].errors) == [field]


def test_a_refused_withdrawal_keeps_its_form_and_posts_once_corrected(client, june):
    assert "Saldo después de la operación S/ 7,930.47" in preview(client, url("withdraw", june), amount="100")
    form = {"key": new_key(), "amount": "9000", **BY_TRANSFER}
    refused = client.post(url("withdraw", june), form)
    assert "S/ 8,030.47" in page_text(refused)
    assert 'value="9000"' in refused.text
    posted = [client.post(url("withdraw", june), form | {"amount": "8030.47"}).url for _twice in range(2)]
    assert posted == [Receipt.objects.latest("pk").get_absolute_url()] * 2
    assert fresh(june).balance == 0


def test_a_closure_is_previewed_as_it_is_posted(client, june):
    assert "S/ 8,035.91" in preview(client, url("close", june))
    assert fresh(june).is_open
    receipt = client.post(url("close", june), {"key": new_key(), **BY_TRANSFER}, follow=True)
    assert "S/ 8,035.91" in page_text(receipt)
    assert url("deposit", june) not in client.get(june.get_absolute_url()).text
    assert_books_agree()


def test_a_payment_order_is_refused_the_second_time_and_its_issuer_stays_text(client, june):
    order = {"issuer": "=<b>ONP</b>", "reference": "0012", "amount": "893"}
    receipt = client.post(url("payment_order", june), {"key": new_key(), **order}, follow=True).context["receipt"]
    assert receipt.number in page_text(client.post(url("payment_order", june), {"key": new_key(), **order}))
    assert "=&lt;b&gt;ONP&lt;/b&gt; 0012" in client.get(june.get_absolute_url()).text
    export = client.get(url("movements", june), {"export": "csv"})
    newest = list(csv.reader(io.StringIO(export.getvalue().decode("utf-8-sig"))))[1]
    assert newest[2:5] == ["Orden de pago =<b>ONP</b> 0012", receipt.number, "893.00"]


def test_a_deposit_plan_shows_its_yield_and_its_missed_deposits(client, teller, supervisor, client_of, set_today):
    set_today(date(2025, 1, 1))
    address = opening_url(make_firm(teller.branch), catalogue_product("ahorro-programado"))
    terms = {"amount": "1000", "plan_amount": "1000", "plan_months": "6", "goal": "Horno", "itf_exempt": "on"}
    shown = preview(client, address, **terms)
    assert "01/01/2025 1,000.00 181 19.42 01/02/2025 1,000.00 150 16.07" in shown
    assert "Total 6,000.00 67.96" in shown
    client.post(address, {"key": new_key(), **BY_TRANSFER, **terms})
    account = SavingsAccount.objects.get()

    set_today(date(2025, 3, 2))
    client, supervising = client_of(teller), client_of(supervisor)
    text = page_text(client.get(account.get_absolute_url()))
    assert "2 depósitos atrasados: S/ 2,000.00" in text
    assert "16% · S/ 1,000.00 depositados, de una meta de S/ 6,000.00" in text
    assert client.get(url("deposit", account)).context["form"]["amount"].value() == "2,000.00"
    withdrawal = {"key": new_key(), "amount": "10", **BY_TRANSFER}
    assert "01/07/2025" in page_text(client.post(url("withdraw", account), withdrawal))
    assert client.post(url("end_plan", account), {"reason": "Salud"}).status_code == 403
    supervising.post(url("end_plan", account), {"reason": "Salud"})
    assert client.post(url("withdraw", account), withdrawal).status_code == 302


def test_a_withdrawal_plan_shows_its_table_and_when_the_money_runs_out(client, teller, set_today):
    set_today(date(2025, 1, 1))
    member = make_member(teller.branch)
    address = opening_url(member, catalogue_product("retiro-programado"))
    assert 'name="amount"' not in client.get(address).text
    linked = make_account(teller, member=member).pk
    terms = {"amount": "5000", "plan_amount": "350", "linked": linked, "itf_exempt": "on"}
    client.post(address, {"key": new_key(), **BY_TRANSFER, **terms})
    text = page_text(client.get(SavingsAccount.objects.latest("pk").get_absolute_url()))
    assert "El dinero se agota el 01/04/2026." in text
    assert "01/02/2025 350.00 4,650.00 13.86" in text
    assert "01/04/2026 100.00 0.00" in text


def test_a_plan_too_large_to_project_still_has_its_page(client, teller):
    product = make_savings_product(tea="100", savings_type="deposit_plan")
    account = make_account(teller, "1000", product=product, plan_amount="100000", plan_months=480)
    assert "Saldo S/ 1,000.00" in page_text(client.get(account.get_absolute_url()))


def test_the_list_finds_an_account_by_a_short_number_within_ones_branch(client, teller, other_branch, supervisor):
    mine = make_account(teller)
    supervisor.branch = other_branch
    theirs = make_account(supervisor)
    assert mine.number in client.get(reverse("savings:list"), {"q": "ah1"}).text
    assert theirs.number not in client.get(reverse("savings:list")).text
    assert client.get(theirs.get_absolute_url()).status_code == 200


def test_a_teller_opens_an_account_moves_money_and_downloads_its_statement(page_of, teller):
    member = make_member(teller.branch)
    make_savings_product(name="Ahorro Libre")
    open_till(teller)
    page = page_of(teller)
    page.goto(member.get_absolute_url())
    press(page, "Abrir una cuenta")
    page.get_by_text("Ahorro Libre").click()
    press(page, "Continuar")
    page.get_by_label("Primer depósito").fill("2000")
    shows(page, "1,999.90")
    press(page, "Abrir la cuenta")

    for action, amount, confirmation, balance in (
        ("Depositar", "150.50", "Confirmar el depósito", "2,150.40"),
        ("Retirar", "1200", "Confirmar el retiro", "950.35"),
    ):
        page.get_by_role("link", name="AH-000001").first.click()
        press(page, action)
        page.locator("[name=amount]").fill(amount)
        shows(page, balance)
        press(page, confirmation)
        page.wait_for_url("**/comprobantes/**")

    page.get_by_role("link", name="AH-000001").first.click()
    press(page, "Estado de cuenta")
    with page.expect_download() as download:
        press(page, "Descargar el PDF")
    assert "Total 2,150.50 1,200.00 0.15 950.35" in pdf_text(download.value.path().read_bytes())
    assert_books_agree()
