"""Corrections that change the past. A loan is S/ 10,000 at 40% from 15/01/2026, with instalments of 582.66."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.urls import reverse
from django.utils import timezone

from groups.selectors import loans_of
from groups.services.cycles import withdraw_cycle
from ledger.models import JournalLine, LedgerAccount
from loans.models import Loan
from loans.services.corrections import record_recovery, waive_late_charges, write_off
from products.models import Holiday
from tests.controls.acting import by_bank, ticked, url
from tests.groups.builders import FIRST_DUE, approved_cycle, live_cycle, meet
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, paper_text, pay, reverse as undo
from tests.support import page_text


def booked(account, through):
    lines = JournalLine.objects.filter(account=account, entry__value_date__lte=through)
    return abs(lines.aggregate(total=Sum("amount", default=Decimal(0)))["total"])


@pytest.mark.parametrize(("choice", "keeps_its_term"), [(0, True), (1, False)])
def test_a_replay_that_changes_what_a_payment_was_asks_the_client(
    supervisor, client_of, set_today, choice, keeps_its_term
):
    set_today(date(2026, 4, 20))
    loan, client = make_loan(supervisor), client_of(supervisor)
    late = pay(supervisor, loan, date(2026, 4, 20), "1819.79")
    questions = []
    for month in (2, 3, 4):
        sent = by_bank(amount="582.66", on=f"15/{month}/2026", reason="Depósito no visto")
        if (response := client.post(url("pay", loan), sent)).status_code == 200:
            questions.append(page_text(response))
            answer = ticked(response, choice if "menor plazo" in questions[-1] else 0)
            assert client.post(url("pay", loan), sent | answer).status_code == 302
    assert "El pago de S/ 1,819.79 del 20/04/2026 pasa de" in questions[0]
    assert late.loan_movements.get().later_choice == ("advance", "term")[choice]
    assert (len(Loan.objects.get().state["rows"]) == 24) == keeps_its_term


def test_the_journal_is_right_on_every_value_date_after_a_back_dated_payment(supervisor, set_today):
    set_today(date(2026, 3, 15))
    loan = make_loan(supervisor)
    pay(supervisor, loan, date(2026, 3, 15), "582.66")
    march = JournalLine.objects.filter(entry__booked_on__lte=date(2026, 3, 31)).order_by("pk")
    before = list(march.values())
    set_today(date(2026, 4, 2))
    pay(supervisor, loan, date(2026, 2, 15), "582.66")
    accounts = (LedgerAccount.LOANS, LedgerAccount.INTEREST, LedgerAccount.MORATORY)
    assert [booked(each, date(2026, 2, 28)) for each in accounts] == [Decimal("9711.32"), Decimal("293.98"), 0]
    assert list(march.values()) == before


def test_a_loan_recovered_in_full_owes_nothing_and_has_its_certificate(supervisor, client_of, set_today):
    set_today(date(2026, 8, 1))
    loan, client = make_loan(supervisor), client_of(supervisor)
    write_off(order=by_transfer(supervisor), loan=loan, reason="Incobrable")
    open_till(supervisor)
    with pytest.raises(ValidationError, match="moneda"):
        record_recovery(order=in_cash(supervisor), loan=loan, amount=Decimal("0.09"))
    recovery = record_recovery(order=by_transfer(supervisor), loan=loan, amount=Decimal("12104.98"))
    assert "Vencida" not in page_text(client.get(loan.get_absolute_url()))
    assert "no adeudo" in paper_text(client, "clearance", recovery.loan_movements.get()).lower()


def test_a_write_off_and_a_waiver_show_what_they_come_to_now(supervisor, client_of, set_today):
    set_today(day := date(2026, 3, 25))
    lost, forgiven = make_loan(supervisor), make_loan(supervisor)
    first = pay(supervisor, lost, date(2026, 2, 15), "582.66")
    write_off(order=by_transfer(supervisor), loan=lost, reason="Incobrable")
    undo(supervisor, first)
    waive_late_charges(order=by_transfer(supervisor), loan=forgiven, on=day, reason="Enfermedad")
    pay(supervisor, forgiven, date(2026, 2, 15), "582.66")
    assert lost.movements.get(kind="write_off").standing_amount == 10000
    assert forgiven.movements.get(kind="waiver").standing_amount == Decimal("6.82")
    assert "6.82" in page_text(client_of(supervisor).get(forgiven.get_absolute_url()))


def test_a_payoff_is_not_reversed_under_the_next_cycle(supervisor):
    cycle = live_cycle(supervisor)
    owed = [str(each.amount.amount * 2) for each in loans_of(cycle)]
    payoff = meet(supervisor, cycle, FIRST_DUE, owed, intent="payoff")
    following = approved_cycle(supervisor, cycle.group, disbursed_on=FIRST_DUE)
    with pytest.raises(ValidationError, match="reabriría el ciclo 1"):
        undo(supervisor, payoff)
    withdraw_cycle(staff=supervisor, cycle=following, now=timezone.now(), reason="El pago rebotó")
    undo(supervisor, payoff)
    assert {each.status for each in loans_of(cycle)} == {"active"}


@pytest.mark.parametrize(("paid_on", "late_charges"), [(16, False), (17, True)])
def test_a_holiday_can_excuse_a_signed_instalment(
    supervisor, administrator, client_of, set_today, paid_on, late_charges
):
    set_today(date(2026, 4, 10))
    loan = make_loan(supervisor)
    for month in (2, 3):
        pay(supervisor, loan, date(2026, month, 15), "582.66")
    signed = loan.state["rows"]
    client_of(administrator).post(
        reverse("products:new_holiday"), {"day": "15/04/2026", "name": "Duelo", "excuses_dues": "on"}
    )
    set_today(day := date(2026, 4, paid_on))
    receipt = pay(supervisor, loan, day, "582.66")
    assert bool(receipt.entry.lines.filter(account=LedgerAccount.MORATORY)) == late_charges
    assert loan.state["rows"] == signed


def test_an_excused_date_that_a_reversal_brings_back_is_excused(supervisor, set_today):
    set_today(date(2026, 2, 1))
    loan = make_loan(supervisor)
    payoff = pay(supervisor, loan, date(2026, 2, 1))
    Holiday.objects.create(day=date(2026, 2, 15), name="Duelo", excuses_dues=True)
    set_today(day := date(2026, 2, 16))
    undo(supervisor, payoff)
    assert not pay(supervisor, loan, day, "582.66").entry.lines.filter(account=LedgerAccount.MORATORY)
