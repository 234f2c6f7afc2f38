"""A loan is disbursed into its holder's account, and paid from it."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from core.typed.fields import new_key
from ledger.models import Channel
from tests.ledger.builders import by_transfer
from tests.loans.builders import approved_loan, make_loan, pay
from tests.savings.builders import amounts, assert_books_agree, fresh, make_account, move, refusal, undo
from tests.support import page_text

JANUARY_15, FEBRUARY_15 = date(2026, 1, 15), date(2026, 2, 15)


def through(staff, account):
    return by_transfer(staff, channel=Channel.ACCOUNT, account_id=account.pk, reference="")


@pytest.fixture
def account(supervisor, set_today):
    set_today(JANUARY_15)
    return make_account(supervisor, itf_exempt=False)


@pytest.fixture
def loan(supervisor, account):
    return make_loan(supervisor, member=account.member, order=through(supervisor, account))


def test_through_the_pages(account, supervisor, teller, client_of, set_today):
    loan, client = approved_loan(supervisor, member=account.member), client_of(teller)
    method = {"channel": "account", "account": account.pk}
    url = reverse("loans:disburse", args=[loan.number])
    assert account.number in page_text(client.get(url))
    receipt = client.post(url, {"key": new_key(), "disbursed_on": "15/01/2026", **method}, follow=True)
    assert account.number in page_text(receipt)
    assert fresh(account).balance == Decimal("9999.50")

    set_today(FEBRUARY_15)
    client = client_of(teller)
    payment = {"key": new_key(), "amount": "582.66", "on": "15/02/2026", **method}
    for _twice in range(2):
        assert "comprobantes" in client.post(reverse("loans:pay", args=[loan.number]), payment).url
    # 9,999.50 earned 18.54 in January's last 17 days.
    assert fresh(account).balance == Decimal("9999.50") + Decimal("18.54") - Decimal("582.66")
    assert page_text(client.get(account.get_absolute_url())).count(loan.number) == 2
    assert_books_agree()


def test_a_payment_that_the_account_cannot_cover_with_its_itf_leaves_the_loan_alone(supervisor, account, loan):
    move(supervisor, account, "-8999.10")
    assert fresh(account).balance == 1000
    field, message = refusal(pay, supervisor, loan, JANUARY_15, "1000", through(supervisor, account))
    assert (field, "0.05" in message) == ("account", True)
    loan.refresh_from_db()
    assert (loan.balance, fresh(account).balance) == (10000, 1000)


@pytest.mark.parametrize("other", [{"currency": "USD"}, {"member": None}])
def test_only_the_borrowers_account_in_the_loans_currency_will_do(supervisor, loan, other):
    account = make_account(supervisor, "1000", **{"member": loan.member, **other})
    assert refusal(pay, supervisor, loan, JANUARY_15, "100", through(supervisor, account))[0] == "account"


def test_reversing_a_payment_returns_the_money_and_the_interest_it_would_have_earned(
    supervisor, account, loan, set_today
):
    twin = make_account(supervisor, "9999.50", product=account.product)
    set_today(FEBRUARY_15)
    receipt = pay(supervisor, loan, FEBRUARY_15, "582.66", through(supervisor, account))
    set_today(date(2026, 4, 2))
    for each in (account, twin):
        move(supervisor, each, "10")
    undo(supervisor, receipt)
    assert amounts(account, "to_loan") == ["-582.66", "582.66"]
    assert (fresh(account).balance, fresh(account).accrued) == (fresh(twin).balance, fresh(twin).accrued)
    assert_books_agree()


def test_a_disbursement_that_has_been_spent_cannot_be_reversed(supervisor, account, loan):
    disbursement = account.movements.get().receipt
    spent = move(supervisor, account, "-100")
    assert account.number in refusal(undo, supervisor, disbursement)[1]
    undo(supervisor, spent)
    undo(supervisor, disbursement)
    assert fresh(account).balance == 0
    assert_books_agree()
