"""Vaults, counts, and what a teller must ask a supervisor for."""

import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from core.models import Authorization, Controls, Role
from core.typed.fields import new_key
from ledger.cash import cash_held, open_till_of
from ledger.models import Receipt
from ledger.vaults import vault_held
from tests.controls.acting import ask, at_the_till, by_bank, decide, url
from tests.ledger.builders import in_cash, open_till
from tests.loans.builders import make_loan, pay, reverse as undo
from tests.savings.builders import fresh, make_account, move
from tests.support import TODAY, make_staff, page_text, pdf_text


@pytest.fixture
def vault(controls, supervisor, client_of):
    controls()
    client_of(supervisor).post(
        reverse("ledger:count_vault", args=[supervisor.branch_id]), {"PEN": "300000", "USD": "0"}
    )


@pytest.fixture
def till(vault, teller):
    return open_till(teller, "185848.40", "0")


def count(client, till, **fields):
    return client.post(reverse("ledger:close_till", args=[till.pk]), fields, follow=True)


def test_a_vault_gives_only_what_it_holds(vault, teller, supervisor, client_of):
    assert "La bóveda no tiene tanto" in page_text(client_of(teller).post(reverse("ledger:till"), {"PEN": "9,000,000"}))
    boss = client_of(supervisor)
    moved = by_bank(direction="out", currency="PEN", amount="300,000.10")
    assert "La bóveda no tiene tanto" in page_text(boss.post(reverse("ledger:bank"), moved))
    boss.post(reverse("ledger:bank"), moved | {"amount": "100,000"})
    assert vault_held(teller.branch)["PEN"] == 200000
    undo(supervisor, Receipt.objects.get())
    assert "S/ 300,000.00" in page_text(boss.get(teller.branch.get_absolute_url()))


def test_a_teller_never_sees_what_the_till_should_hold(till, teller, client_of):
    client = client_of(teller)
    pages = [client.get(each) for each in ("/", till.get_absolute_url(), reverse("ledger:close_till", args=[till.pk]))]
    for page in [*pages, count(client, till, PEN="18584.80")]:
        assert not re.search("185,848|167,263", page.text)


def test_a_count_that_differs_is_recounted(till, teller, supervisor, client_of):
    client = client_of(teller)
    count(client, till, PEN="18584.80")
    assert "no se toma otro" in page_text(count(client, till, PEN="185848.40"))
    request = Authorization.objects.get()
    assert open_till_of(teller) == till
    assert decide(client, request).status_code == 403
    boss = client_of(supervisor)
    assert "Esperan su autorización" in page_text(boss.get("/"))
    assert "−S/ 167,263.60" in page_text(boss.get(request.get_absolute_url()))
    decide(boss, request, "refuse")
    assert "Recuento ordenado" in page_text(client.get(request.get_absolute_url()))
    count(client, till, **{"PEN-200": "929", "PEN-20": "2", "PEN-2": "4", "PEN-0.20": "2"})
    assert open_till_of(teller) is None
    sheet = pdf_text(client.get(reverse("ledger:closing_sheet", args=[till.pk])).getvalue())
    assert "929" in sheet
    assert "185,848.40" in sheet


def test_a_supervisor_signs_a_difference_off_with_its_reason(till, teller, supervisor, client_of):
    count(client_of(teller), till, PEN="185800")
    request, boss = Authorization.objects.get(), client_of(supervisor)
    assert "qué explica la diferencia" in page_text(decide(boss, request))
    decide(boss, request, answer="Vuelto mal dado")
    counted = till.counts.get(currency="PEN")
    assert (counted.difference, counted.signed_off_by) == (Decimal("-48.40"), supervisor)
    assert "Ir a la hoja de cierre" in page_text(client_of(teller).get(request.get_absolute_url()))


def test_a_withdrawal_over_the_limit_is_granted_once_and_for_that_amount(till, teller, supervisor, client_of):
    account, client = make_account(supervisor, "50000"), client_of(teller)
    page = reverse("savings:withdraw", args=[account.pk])
    assert client.post(page, at_the_till(amount="6000")).status_code == 302
    sent = at_the_till(amount="6000")
    decide(client_of(supervisor), ask(client, page, sent))
    assert "Completar la operación" in page_text(client.get(Authorization.objects.get().get_absolute_url()))
    assert client.post(page, sent | {"amount": "7000"}).status_code == 200
    assert client.post(page, sent).url == client.post(page, sent).url
    assert client.post(page, at_the_till(amount="6000")).status_code == 200
    assert fresh(account).balance == 38000


def test_closing_an_account_is_no_way_round_the_limit(till, teller, supervisor, client_of):
    account = make_account(supervisor, "15000")
    assert (
        "Pedir autorización" in client_of(teller).post(reverse("savings:close", args=[account.pk]), at_the_till()).text
    )
    assert fresh(account).is_open


def test_a_past_date_is_granted_for_that_day_only(till, teller, supervisor, client_of, set_today, controls):
    controls(forbids_own_approval=False)
    loan = make_loan(supervisor)
    sent = by_bank(amount="582.66", on="15/02/2026", reason="Depósito no visto")
    decide(client_of(supervisor), ask(client_of(teller), url("pay", loan), sent))
    set_today(TODAY + timedelta(1))
    client = client_of(teller)
    decide(client_of(supervisor), ask(client, url("pay", loan), sent))
    assert client.post(url("pay", loan), sent).status_code == 302
    assert Receipt.objects.latest("pk").value_date == date(2026, 2, 15)


def test_a_reversal_is_asked_for_and_only_the_branchs_supervisor_grants_it(
    till, teller, supervisor, other_branch, client_of
):
    account = make_account(supervisor)
    receipt = move(teller, account, "100", order=in_cash(teller))
    request = ask(
        client_of(teller), reverse("ledger:reverse", args=[receipt.number]), {"key": new_key(), "reason": "Otra cuenta"}
    )
    assert decide(client_of(make_staff("ajena", other_branch, Role.SUPERVISOR)), request).status_code == 404
    assert fresh(account).balance == 100
    decide(client_of(supervisor), request)
    decide(client_of(supervisor), request)
    assert (fresh(account).balance, cash_held(till)["PEN"]) == (0, Decimal("185848.40"))
    told = client_of(teller).get(request.get_absolute_url())
    assert "qué dinero devolver" in told.text
    assert f'href="{Receipt.objects.get(reverses=receipt).get_absolute_url()}">Ver lo realizado' in told.text


def test_large_cash_asks_for_its_source_and_is_registered(till, teller, supervisor, compliance, client_of):
    page, sent = reverse("savings:deposit", args=[make_account(supervisor).pk]), at_the_till(amount="18,000")
    assert "de dónde viene" in page_text(client_of(teller).post(page, sent))
    client_of(teller).post(page, sent | {"source": "=Venta de un camión"})
    exported = client_of(compliance).get(reverse("ledger:large_cash"), {"export": "csv"}).getvalue().decode()
    assert "'=Venta de un camión" in exported
    assert client_of(teller).get(reverse("ledger:large_cash")).status_code == 403


def test_sundry_income_is_posted_and_an_expense_is_asked_for(till, teller, supervisor, client_of):
    client, page = client_of(teller), reverse("ledger:sundry")
    said = {"currency": "PEN", "concept": "Fotocopias", "party": "Librería Ficticia"}
    client.post(page, at_the_till(direction="in", amount="5", **said))
    expense = at_the_till(direction="out", amount="45", **said)
    decide(client_of(supervisor), ask(client, page, expense))
    client.post(page, expense)
    assert cash_held(till)["PEN"] == Decimal("185808.40")


def test_an_officer_has_no_cash_rights_and_a_short_menu(credit_officer, supervisor, client_of):
    client, loan = client_of(credit_officer), make_loan(supervisor)
    for page in (reverse("ledger:till"), url("pay", loan), url("disburse", loan), reverse("savings:open")):
        assert client.get(page).status_code == 403
    with pytest.raises(PermissionDenied):
        pay(credit_officer, loan, TODAY, "100")
    assert sum(len(entries) for _title, entries in client.get("/").context["menu"]) == 6


def test_an_administrator_is_shown_the_controls_until_they_have_looked(administrator, client_of):
    Controls.objects.update(is_reviewed=False)
    client = client_of(administrator)
    assert "qué controles puede activar" in page_text(client.get("/"))
    assert "No existe el campo {nombre}" in page_text(
        client.post(reverse("core:controls"), {"note_wording": "Yo, {nombre}"})
    )
    client.post(reverse("core:controls"), {"counts_blind": "on", "withdrawal_limit_pen": "5,000"})
    assert (Controls.current().counts_blind, Controls.current().withdrawal_limit("PEN")) == (True, 5000)
    assert "qué controles puede activar" not in page_text(client.get("/"))


def test_a_supervisor_receives_what_a_blind_till_hands_in(till, teller, supervisor, client_of):
    client, page = client_of(teller), reverse("ledger:vault")
    assert (
        "Pedir autorización" in client.post(page, at_the_till(direction="out", currency="PEN", amount="999,000")).text
    )
    sent = at_the_till(direction="out", currency="PEN", amount="848.40")
    decide(client_of(supervisor), ask(client, page, sent))
    client.post(page, sent)
    assert cash_held(till)["PEN"] == 185000


def test_a_first_count_sets_no_opening_balance_once_the_bank_has_filled_the_vault(supervisor, client_of):
    boss = client_of(supervisor)
    boss.post(reverse("ledger:bank"), by_bank(direction="in", currency="PEN", amount="200,000"))
    counted = boss.post(reverse("ledger:count_vault", args=[supervisor.branch_id]), {"PEN": "20,000"})
    assert "−S/ 180,000.00" in page_text(counted)


def test_limits_add_up_a_members_day_across_accounts(till, teller, supervisor, client_of):
    first, client = make_account(supervisor, "9000"), client_of(teller)
    accounts = (first, make_account(supervisor, "9000", member=first.member))
    for route, amount in (("savings:withdraw", "9000"), ("savings:deposit", "17000")):
        pages = [client.post(reverse(route, args=[each.pk]), at_the_till(amount=amount)) for each in accounts]
        assert [page.status_code for page in pages] == [302, 200]
