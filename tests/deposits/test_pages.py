"""A term deposit's pages and papers, its tariff's editor and its disclosure."""

from decimal import Decimal

import pytest
from django.urls import reverse

from core.models import Institution
from deposits.models import TermDeposit
from products.models import Product
from products.tariffs import versions
from products.tariffs.printing import disclosure_html
from tests.controls.acting import ask, by_bank, decide
from tests.deposits.builders import close_until, day, make_deposit, take_out
from tests.loans.builders import make_loan
from tests.members.builders import make_member
from tests.products.builders import catalogue_product
from tests.products.pages import send
from tests.products.test_loan_disclosure import follows, text_of, worked_lines
from tests.reports.reading import rows_of
from tests.savings.builders import make_account
from tests.support import TODAY, page_text, pdf_text

LIVE = {"headers": {"HX-Request": "true"}}


def opening_page(member):
    chosen = {"chosen": 1, "member": member.pk, "product": catalogue_product("plazo-fijo").pk, "currency": "PEN"}
    return reverse("deposits:open", query=chosen)


def test_a_lender_with_no_such_product_and_no_shares_sees_neither(supervisor, client_of):
    client = client_of(supervisor)
    for address in ("/", make_member(supervisor.branch).get_absolute_url(), "/reportes/", reverse("imports:list")):
        text = page_text(client.get(address)).lower()
        assert ("plazo" in text.replace("plazo en meses", ""), "aporte" in text) == (False, False), address
    assert {client.get(each).status_code for each in ("/plazo-fijo/", "/aportes/", "/reportes/aportes/")} == {404}


def test_the_public_simulator_needs_the_public_pages_and_names_what_is_wrong(institution, client):
    catalogue_product("plazo-fijo")
    address = reverse("deposits:public_simulator")
    assert client.get(address).status_code == 404
    Institution.objects.update(has_public_pages=True)
    assert "Interés total S/ 59.00" in page_text(client.get(address))
    assert "Monto: Para este plazo, el monto mínimo es S/ 500.00" in page_text(client.get(address, {"amount": "10"}))
    assert "6.40%" in page_text(client.get(address, {"amount": "20,000", "tea": "6.9"}, **LIVE))


def test_the_preview_posts_nothing_and_a_refusal_keeps_what_was_typed(teller, client_of):
    client, address = client_of(teller), opening_page(make_member(teller.branch))
    typed = by_bank(amount="2,500", days="360", at_maturity="pay_out")
    assert "Total por recibir S/ 2,500.10" in page_text(client.post(address, typed, **LIVE))
    refused = client.post(address, {**typed, "payout": "30"})
    assert "cuenta de ahorros" in refused.context["form"].errors["pays_into"][0]
    assert 'value="2,500"' in refused.text
    assert not TermDeposit.objects.exists()


def test_a_teller_asks_for_an_agreed_rate_and_completes_it(teller, supervisor, client_of):
    client, address = client_of(teller), opening_page(make_member(teller.branch))
    typed = by_bank(amount="1000", days="360", at_maturity="pay_out", tea="6.3")
    decide(client_of(supervisor), ask(client, address, typed))
    assert "Cartilla de información" in client.post(address, typed, follow=True).text
    assert TermDeposit.objects.get().tea == Decimal("6.3")


def test_the_cartilla_says_what_it_pays_and_a_finished_term_says_so(teller, client_of):
    deposit, client = make_deposit(teller), client_of(teller)
    cartilla = pdf_text(client.get(reverse("deposits:information", args=[deposit.pk, 1])).content)
    assert [
        each for each in ("5.90%", "59.00", "16/12/2027", "31 a 359 0.80%", "equilibrio") if each not in cartilla
    ] == []
    take_out(teller, deposit)
    assert "Este plazo terminó" in pdf_text(client.get(reverse("deposits:certificate", args=[deposit.pk, 1])).content)


def test_every_figure_of_a_receipt_opens_its_working(teller, client_of, set_today):
    deposit = make_deposit(teller, "20000", payout=30, account=make_account(teller))
    close_until(set_today, day(70))
    client = client_of(teller)
    take_out(teller, deposit)
    explained = [item for each in deposit.movements.all() for item in each.receipt.items if "explain_url" in item]
    assert len(explained) == 6
    for item in explained:
        assert f"{abs(Decimal(item['amount'])):,.2f}" in client.get(item["explain_url"]).text, item


def test_the_home_page_the_search_and_the_report_have_it(teller, client_of, set_today):
    deposit, _later = make_deposit(teller, days=30), make_deposit(teller)
    set_today(day(20))
    client = client_of(teller)
    assert f"Plazos fijos por vencer 1 Ver todo {deposit.member.name}" in page_text(client.get("/"))
    assert client.get(reverse("desk:search"), {"q": "pf 1"}).url == deposit.get_absolute_url()
    assert rows_of(client, "deposits", "Saldo", "Interés devengado") == [("1000.00", "1.37"), ("1000.00", "3.19")]
    assert rows_of(client, "deposits", "Saldo", by="product") == [("2000.00",)]
    assert rows_of(client, "deposits", "Saldo", on="20/12/2026") == []


def test_a_deposit_is_pledged_from_the_dossier(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)
    deposit = make_deposit(supervisor, member=loan.member)
    pledged = {"part": "collateral", "kind": "deposit", "contract": deposit.number, "value": "1000"}
    client.post(reverse("loans:dossier", args=[loan.number]), pledged)
    assert f"se renueva al vencer. {loan.number}" in page_text(client.get(deposit.get_absolute_url()))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"grid-1-min_days": "30"}, "Dos tasas empiezan en el mismo monto y plazo"),
        ({"grid-0-highest_tea": "1"}, "entre su mínima y su máxima"),
        ({"max_days": "400"}, "un plazo mayor que este"),
        ({"early-1-from_day": "31"}, "Otra tasa empieza"),
        ({"early-0-basis": "savings"}, "Producto: Este campo es obligatorio"),
        ({"typical-held_days": "360"}, "Debe ser menor que el plazo"),
        ({"typical-amount": "10"}, "el monto mínimo"),
    ],
)
def test_the_editor_refuses_a_tariff_that_makes_no_sense(administrator, client_of, typed, message):
    draft = versions.start_version(staff=administrator, product=catalogue_product("plazo-fijo"), today=TODAY)
    assert message in page_text(
        send(client_of(administrator), reverse("products:edit_version", args=[draft.pk]), typed)
    )


def test_the_disclosure_works_the_published_example_and_its_cancellation(institution):
    catalogue_product("plazo-fijo")
    document = disclosure_html(Product.objects.get().versions.get())
    assert [each for each in ("59.00", "1,059.00", "5.99", "1,005.99") if each not in text_of(document)] == []
    lines = list(worked_lines(document))
    assert len(lines) > 5
    assert [line for line in lines if not follows(*line)] == []
