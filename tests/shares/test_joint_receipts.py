"""One receipt for a member's contribution, instalments and deposits; and her settlement when she leaves."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from core.confirming import NeedsConfirming
from core.needs import NeedsSupervisor
from groups.selectors import loans_of
from ledger.models import Channel, Receipt
from loans.services.corrections import write_off
from tests.controls.acting import by_bank
from tests.deposits.builders import items
from tests.groups.builders import approved_cycle, live_cycle
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, pay
from tests.products.builders import make_product
from tests.savings.builders import fresh, make_account, move, refusal, undo
from tests.shares.builders import admitted, make_cooperative, settle, take
from tests.support import TODAY, page_text

pytestmark = pytest.mark.usefixtures("books_agree")
A_MONTH_AGO = date(2026, 11, 21)


@pytest.fixture
def shares(supervisor):
    make_cooperative()
    return admitted(supervisor, on=A_MONTH_AGO)


@pytest.fixture
def loan(supervisor, shares):
    """Its first instalment is due today."""
    return make_loan(supervisor, member=shares.member, disbursed_on=A_MONTH_AGO)


@pytest.fixture
def savings(teller, shares):
    return make_account(teller, member=shares.member, itf_exempt=False)


def asking(staff):
    return by_transfer(staff, confirmed=frozenset())


def test_three_payments_make_one_receipt_that_is_rounded_once_and_reversed_whole(
    teller, supervisor, shares, loan, savings
):
    open_till(teller)
    due, order, before = loan.next_due_amount, in_cash(teller, tendered=Decimal(2000)), Receipt.objects.count()
    amounts = {shares: "20.05", loan: due, savings: "1000.05"}
    (receipt,) = {take(teller, shares, amounts, order) for _time in range(2)}
    assert (Receipt.objects.count(), receipt.amount) == (before + 1, due + Decimal("1020.10"))
    assert sum(Decimal(amount) for _label, amount in items(receipt)) == receipt.amount
    assert receipt.rounding == due % Decimal("0.10")
    assert (shares.balance, loan.next_due_on, savings.balance) == (Decimal("70.05"), date(2027, 1, 21), 1000)
    undo(supervisor, receipt)
    for contract in amounts:
        contract.refresh_from_db()
    assert (shares.balance, loan.balance, savings.balance) == (50, 10000, 0)


def test_a_refusal_of_one_part_names_it_and_posts_none(teller, shares, loan, savings):
    before = Receipt.objects.count()
    field, message = refusal(take, teller, shares, {shares: "20", savings: "10", loan: "5000"})
    assert (field, "pago anticipado" in message, Receipt.objects.count()) == (loan.number, True, before)


def test_a_slip_that_would_pay_the_loan_off_is_asked_about(teller, shares, loan):
    with pytest.raises(NeedsConfirming):
        take(teller, shares, {loan: "58022"}, asking(teller))


def test_another_members_contract_takes_nothing(teller, shares):
    assert "ya no recibe pagos" in refusal(take, teller, shares, {shares: "20", make_account(teller): "10"})[1]


def test_her_account_can_pay_but_not_into_itself(teller, supervisor, shares, loan, savings):
    move(teller, savings, "900")
    from_it = {"channel": Channel.ACCOUNT, "account_id": savings.pk, "reference": ""}
    assert refusal(take, teller, shares, {savings: "5"}, by_transfer(teller, **from_it))[0] == savings.number
    receipt = take(teller, shares, {shares: "20", loan: "100"}, by_transfer(teller, **from_it))
    assert fresh(savings).balance == 780
    undo(supervisor, receipt)
    assert fresh(savings).balance == 900


def test_it_is_not_reversed_once_the_deposit_is_spent(teller, supervisor, shares, savings):
    receipt = take(teller, shares, {shares: "20", savings: "100"})
    move(teller, savings, "-60")
    assert "sobregirada" in refusal(undo, supervisor, receipt)[1]


def test_the_page_offers_what_is_due_and_refuses_a_loan_that_has_ended_since(teller, client_of, shares, loan):
    client, address = client_of(teller), reverse("shares:collect", args=[shares.pk])
    assert client.get(address).context["form"].initial == {shares.number: 20, loan.number: loan.next_due_amount}
    pay(teller, loan, TODAY)
    assert "ya no recibe pagos" in page_text(client.post(address, by_bank(**{shares.number: "20", loan.number: "580"})))


def test_leaving_pays_her_loan_off_and_hands_over_the_rest(teller, supervisor, shares, loan):
    take(teller, shares, "11950")
    with pytest.raises(NeedsSupervisor):
        settle(teller, shares)
    receipt = settle(supervisor, shares)
    loan.refresh_from_db()
    assert items(receipt) == [("Aportes", "12000.00"), ("Aplicado al crédito", "-10284.36"), ("ITF", "-0.50")]
    assert (receipt.amount, loan.status, shares.status, shares.balance) == (Decimal("-1715.14"), "paid", "resigned", 0)
    assert "dejó la cooperativa" in refusal(take, teller, shares, "20")[1]
    undo(supervisor, receipt)
    loan.refresh_from_db()
    shares.refresh_from_db()
    assert (loan.balance, shares.status, shares.balance) == (10000, "active", 12000)


def test_capital_that_falls_short_all_goes_to_the_debt(supervisor, shares, loan):
    take(supervisor, shares, "2950")
    with pytest.raises(NeedsConfirming, match=r"Queda por pagar: .*7,284\.46"):
        settle(supervisor, shares, order=asking(supervisor))
    assert settle(supervisor, shares, "excluded").amount == 0


def test_a_written_off_loan_is_recovered_from_it(supervisor, shares, loan):
    write_off(order=by_transfer(supervisor), loan=loan, reason="Incobrable")
    settle(supervisor, shares)
    loan.refresh_from_db()
    assert loan.recovered == 50


def test_nothing_is_handed_over_while_she_owes_dollars(supervisor, shares):
    dollars = make_loan(supervisor, make_product(moratory=None), shares.member, currency="USD")
    assert dollars.number in refusal(settle, supervisor, shares)[1]


def test_a_groups_checks_hold_when_a_leaving_is_reversed(supervisor):
    make_cooperative(first_contribution=Decimal(90000))
    cycle = live_cycle(supervisor)
    first, *others = loans_of(cycle)
    leaving = settle(supervisor, admitted(supervisor, first.member))
    for each in others:
        pay(supervisor, each, TODAY)
    approved_cycle(supervisor, cycle.group, disbursed_on=TODAY)
    assert "reabriría" in refusal(undo, supervisor, leaving)[1]


def test_the_warning_comes_when_the_years_returns_pass_a_tenth_of_its_opening_capital(supervisor):
    make_cooperative()
    first, second, *_rest = [admitted(supervisor, on=date(2025, 6, 1)) for _each in range(10)]
    take(supervisor, admitted(supervisor), "9000")
    assert settle(supervisor, first, order=asking(supervisor)).amount == -50
    with pytest.raises(NeedsConfirming, match=r"100\.00 de aportes.*50\.00, que es el 10\.00% de .*500\.00"):
        settle(supervisor, second, order=asking(supervisor))
