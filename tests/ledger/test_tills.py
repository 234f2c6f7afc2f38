from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import Sum

from core.models import Role
from ledger.cash import cash_held
from ledger.models import JournalLine, Receipt, Till
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.support import make_staff, page_text, pdf_text

VAULT = {"key": "a-one-time-key", "direction": "in", "currency": "PEN", "amount": "200"}


def balance(account):
    return JournalLine.objects.filter(account=account, entry__currency="PEN").aggregate(sum=Sum("amount"))["sum"]


def test_a_till_opens_once_with_cash_from_the_vault(teller, client_of):
    client = client_of(teller)
    assert "múltiplos de 0.10" in page_text(client.post("/caja/", {"PEN": "100.05"}))
    text = page_text(client.post("/caja/", {"PEN": "1,500.00", "USD": "20.05"}, follow=True))
    assert "Soles en caja S/ 1,500.00 Dólares en caja US$ 20.05" in text
    assert balance("vault") == -1500
    with pytest.raises(ValidationError, match="ya está abierta"):
        open_till(teller)


def test_a_supervisor_sees_the_cash_in_each_open_till(teller, supervisor, move, client_of):
    open_till(teller, "100", "7")
    move(in_cash(teller), "-20.01")
    assert "Sigue abierta 79.90 7.00" in page_text(client_of(supervisor).get("/cajas/"))


def test_a_count_that_balances_sends_the_cash_to_the_vault(teller, move, client_of):
    till = open_till(teller, "100", "0")
    move(in_cash(teller), "143.83")
    text = page_text(client_of(teller).post(f"/cajas/{till.pk}/arqueo/", {"PEN": "243.80"}, follow=True))
    assert "Soles 243.80 243.80 0.00 Cuadró" in text
    assert "Salidas Soles 100.00 143.80 0.00" in text
    assert (balance("cash"), balance("vault")) == (0, Decimal("143.80"))


def test_a_difference_needs_its_reason_and_is_booked(teller, supervisor, client_of):
    till, client = open_till(teller, "100", "0"), client_of(teller)
    address = f"/cajas/{till.pk}/arqueo/"
    assert "difiere del sistema en −S/ 5.00" in page_text(client.post(address, {"PEN": "95"}))
    assert "Faltante Vuelto de más" in page_text(
        client.post(address, {"PEN": "95", "reason": "Vuelto de más"}, follow=True)
    )
    assert (balance("cash"), balance("cash_differences")) == (0, 5)
    assert "−S/ 5.00: Vuelto de más" in page_text(client_of(supervisor).get("/cajas/"))
    assert client.post(address, {"PEN": "95", "reason": "Otra vez"}).url == till.get_absolute_url()
    assert till.counts.count() == 2


def test_a_forgotten_currency_is_not_booked_as_missing(teller, client_of):
    till, client = open_till(teller, "100", "50"), client_of(teller)
    address, typed = f"/cajas/{till.pk}/arqueo/", {"PEN": "95", "reason": "Vuelto de más"}
    assert "Anote lo que contó" in page_text(client.post(address, typed))
    assert "Dólares 50.00 0.00 −50.00" in page_text(client.post(address, {**typed, "USD": "0"}, follow=True))


def test_only_its_teller_or_a_supervisor_of_its_branch_closes_a_till(
    teller, supervisor, compliance, other_branch, client_of
):
    address = f"/cajas/{open_till(teller, '0', '0').pk}/arqueo/"
    colleague = make_staff("colega", teller.branch, Role.TELLER)
    for staff in (colleague, compliance, make_staff("nortena", other_branch, Role.SUPERVISOR)):
        assert client_of(staff).post(address, {"PEN": "0"}).status_code == 403
    client_of(supervisor).post(address, {"PEN": "0"})
    assert Till.objects.get().closed_at


def test_a_closed_till_keeps_the_form_and_the_same_form_then_posts_once(teller, client_of):
    client = client_of(teller)
    refused = client.post("/caja/boveda/", VAULT)
    assert '<a href="/caja/" target="_blank">Ábrala</a>' in refused.text
    assert 'value="200"' in refused.text
    till = open_till(teller, "0")
    assert client.post("/caja/boveda/", VAULT).url == client.post("/caja/boveda/", VAULT).url
    assert cash_held(till)["PEN"] == 200


def test_a_conflict_is_explained_and_the_form_can_then_be_sent_as_a_new_one(teller, client_of):
    till, client = open_till(teller, "0"), client_of(teller)
    client.post("/caja/boveda/", VAULT)
    conflict = client.post("/caja/boveda/", {**VAULT, "direction": "out"})
    assert "ya se envió con otros datos y generó el comprobante 001-00000001" in page_text(conflict)
    again = {**VAULT, "direction": "out", "key": conflict.context["form"]["key"].value()}
    assert "solo tiene S/ 200.00" in page_text(client.post("/caja/boveda/", {**again, "amount": "200.10"}))
    client.post("/caja/boveda/", again)
    assert cash_held(till)["PEN"] == 0


def test_the_list_keeps_to_ones_branch_but_any_receipt_opens(teller, compliance, other_branch, move, client_of):
    own = move(by_transfer(teller), "10")
    foreign = move(by_transfer(make_staff("nortena", other_branch, Role.TELLER)), "10")
    client = client_of(teller)
    assert [row.record for row in client.get("/comprobantes/").context["table"].rows] == [own]
    assert len(client_of(compliance).get("/comprobantes/").context["table"].rows) == 2
    assert "Ana <b>Prueba</b>" in page_text(client.get(foreign.get_absolute_url()))


def test_a_reversed_receipt_says_so_on_screen_and_on_paper(teller, supervisor, move, client_of):
    open_till(teller)
    receipt, client = move(in_cash(teller, tendered=Decimal(150)), "143.83"), client_of(supervisor)
    address = receipt.get_absolute_url()
    response = client.post(f"{address}extornar/", {"key": "a-one-time-key", "reason": "Duplicado"}, follow=True)
    assert "Anula el comprobante 001-00000001. Motivo: Duplicado" in page_text(response)
    assert "Extornado con 001-00000002" in page_text(client.get(address))
    client.cookies["django_language"] = "en"
    paper = pdf_text(client.get(f"{address}pdf/").content)
    for words in ("Sin efecto", "Total recibido S/ 143.83", "a favor del cliente 0.03", "Vuelto S/ 6.20"):
        assert words in paper
    assert Receipt.objects.count() == 2
