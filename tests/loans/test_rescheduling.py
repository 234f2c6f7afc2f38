"""Unless a test says otherwise, a loan is S/ 10,000 at 40% from 15/01/2026, and its first instalment was paid."""

import html
import re
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse as url

from core.typed.fields import new_key
from formulas.position import due
from formulas.quotes import payoff
from groups.selectors import loans_of
from loans.booking.replay import Standing
from loans.models import Loan, Paper
from loans.papers import paper_of
from loans.verification import differences
from tests.groups.builders import FIRST_DUE, live_cycle, meet
from tests.ledger.builders import by_transfer
from tests.loans.builders import make_loan, paper_text, pay, reschedule, reverse
from tests.support import TODAY, page_text, pdf_text

pytestmark = pytest.mark.usefixtures("books_agree")
LATE = date(2026, 5, 1)
ASKED = {"installments": "30", "on": "21/12/2026", "in_difficulty": "yes", "reason": "Perdió la <b>cosecha</b>"}


@pytest.fixture
def loan(supervisor):
    loan = make_loan(supervisor)
    pay(supervisor, loan, date(2026, 2, 15), "582.66")
    return loan


def state_of(loan):
    return Standing.stored_in(loan).state


def test_the_payoff_stays_and_nothing_is_overdue(supervisor, loan):
    before = payoff(state_of(loan), LATE).total
    receipt = reschedule(supervisor, loan, LATE, 30, tea=Decimal(30))
    assert (payoff(state_of(loan), LATE).total, due(state_of(loan), LATE).total) == (before, 0)
    assert (loan.balance, loan.tea, loan.next_due_on) == (Decimal("9711.32"), 30, date(2026, 6, 1))
    assert (receipt.kind, receipt.amount, loan.refinanced_on) == ("reschedule", 0, None)
    assert [each.cause for each in loan.schedules.order_by("number")] == ["signed", "reschedule"]


def test_a_reversal_brings_the_earlier_schedule_back_and_voids_the_papers(supervisor, loan):
    before = loan.state
    receipt = reschedule(supervisor, loan, LATE, 30, tea=Decimal(30), in_difficulty=True)
    paper_of(receipt.loan_movements.get(), Paper.Kind.AGREEMENT, TODAY)
    reverse(supervisor, receipt)
    loan.refresh_from_db()
    assert (loan.state, loan.tea, loan.refinanced_on, loan.rescheduled_on) == (before, 40, None, None)
    assert Paper.objects.get(kind=Paper.Kind.AGREEMENT).voided_by


def test_what_came_before_it_cannot_change(supervisor, loan):
    first_payment = loan.movements.get(kind="payment").receipt
    reschedule(supervisor, loan, LATE, 30)
    with pytest.raises(ValidationError, match="nuevo cronograma desde el 01/05/2026"):
        reverse(supervisor, first_payment)
    with pytest.raises(ValidationError, match="nuevo cronograma desde el 01/05/2026"):
        pay(supervisor, loan, date(2026, 3, 15), "582.66")


def test_only_a_supervisor_with_a_reason_does_it_and_only_once(supervisor, teller, loan):
    with pytest.raises(PermissionDenied):
        reschedule(teller, loan, TODAY, 30)
    with pytest.raises(ValidationError, match="Indique por qué"):
        reschedule(supervisor, loan, TODAY, 30, reason=" ")
    order = by_transfer(supervisor)
    assert reschedule(supervisor, loan, TODAY, 30, order) == reschedule(supervisor, loan, TODAY, 30, order)


@pytest.mark.parametrize("seed", range(4))
def test_any_history_with_reschedulings_verifies_and_can_be_taken_back(supervisor, loan, seed):
    random, on, before, receipts = Random(seed), date(2026, 2, 15), loan.state, []
    for _turn in range(7):
        on += timedelta(random.randint(0, 40))
        if random.random() < 0.4:
            receipts.append(
                reschedule(supervisor, loan, on, random.randint(6, 40), in_difficulty=random.random() < 0.5)
            )
        else:
            amount = f"{random.uniform(5, 1500):.2f}"
            receipts.append(pay(supervisor, loan, on, amount, reduce=random.choice(["term", "installment"])))
    receipts.append(pay(supervisor, loan, on))
    assert list(differences([loan.pk])) == []
    for receipt in reversed(receipts):
        reverse(supervisor, receipt)
    assert Loan.objects.get().state == before


def test_the_page_previews_both_schedules_and_keeps_what_was_typed(supervisor, client_of, loan):
    client, page = client_of(supervisor), url("loans:reschedule", args=[loan.number])
    preview = page_text(client.post(page, {**ASKED, "key": new_key()}, headers={"HX-Request": "true"}))
    assert "Cuotas restantes 23 30" in preview
    assert "281 días de atraso" in preview
    refused = client.post(page, {**ASKED, "key": new_key(), "in_difficulty": "", "first_due_on": "01/12/2026"})
    assert "Responda sí o no" in page_text(refused)
    assert "Perdió la &lt;b&gt;cosecha" in refused.text
    assert "no se registró nada" in page_text(client.post(page, {**ASKED, "key": new_key(), "seen": 0}))
    assert loan.movements.count() == 2


def test_the_client_gets_her_papers_and_every_figure_is_explained(supervisor, client_of, loan):
    client = client_of(supervisor)
    done = client.post(url("loans:reschedule", args=[loan.number]), {**ASKED, "key": new_key()}, follow=True)
    assert "Refinanciación" in page_text(done)
    movement = loan.movements.get(kind="reschedule")
    agreement, summary = (paper_text(client, kind, movement) for kind in ("agreement", "summary"))
    assert "Perdió la <b>cosecha</b>" in agreement
    assert "se reporta como refinanciado" in agreement
    assert "Capital reprogramado S/ 9,711.32" in summary
    assert "deuda diferida" in pdf_text(client.get(url("loans:plan", args=[loan.number])).getvalue())
    assert "Capital que se reprograma" in pdf_text(client.get(url("loans:calculation", args=[loan.number])).getvalue())
    for version in (1, 2):
        shown = client.get(loan.get_absolute_url(), {"version": version})
        links = set(re.findall(r'hx-get="([^"]*(?:row=[12]&|tcea|\?now)[^"]*)"', shown.text))
        assert {client.get(html.unescape(link)).status_code for link in links} == {200}
    assert "Refinanciado" in page_text(shown)


def test_a_whole_group_moves_with_one_receipt_to_its_meeting_days(supervisor, client_of):
    cycle, client = live_cycle(supervisor), client_of(supervisor)
    meet(supervisor, cycle, FIRST_DUE, ["140.00", "50.00", "0"])
    ids = [cycle.group.number, cycle.pk]
    asked = {**ASKED, "installments": "12", "key": new_key()}
    done = client.post(url("groups:reschedule", args=ids), asked, follow=True)
    assert {(loan.next_due_on, loan.refinanced_on) for loan in loans_of(cycle)} == {(date(2027, 1, 6), TODAY)}
    assert "Refinanciado" in page_text(client.get(cycle.get_absolute_url()))
    assert "TCEA del saldo al 21/12/2026" in pdf_text(client.get(url("groups:plan", args=ids)).getvalue())
    assert pdf_text(client.get(url("groups:papers", args=[*ids, "agreement"])).getvalue()).count("acuerdan") == 3
    reverse(supervisor, done.context["receipt"])
    assert {loan.rescheduled_on for loan in loans_of(cycle)} == {None}
