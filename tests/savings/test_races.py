"""Two people act on one account at the same moment, each on a connection of their own."""

from datetime import date
from decimal import Decimal
from functools import partial

import pytest

from core.models import Role
from ledger.models import Channel
from savings.services.payment_orders import Credit, credit_payment_order
from tests.ledger.builders import by_transfer
from tests.racing import refusals_in_race
from tests.savings.builders import amounts, assert_books_agree, close_through, fresh, make_account, move, undo
from tests.support import make_staff

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def tellers(teller, other_branch):
    """At different branches, so that they do not queue on one series of receipt numbers."""
    return teller, make_staff("nortena", other_branch, Role.TELLER)


def test_two_withdrawals_that_fit_only_without_their_itf(tellers):
    account = make_account(tellers[0], "2000.10", itf_exempt=False)
    assert refusals_in_race(*(partial(move, teller, account, "-1000") for teller in tellers)) == 1
    assert fresh(account).balance == Decimal("999.95")
    assert_books_agree()


def test_one_payment_order_sent_to_two_accounts(tellers):
    accounts = [make_account(teller) for teller in tellers]
    credits = [Credit(account=account, amount=Decimal(893), issuer="ONP", reference="A1") for account in accounts]
    sent = zip(map(by_transfer, tellers), credits, strict=True)
    assert refusals_in_race(*(partial(credit_payment_order, order=order, credit=each) for order, each in sent)) == 1
    assert sorted(fresh(account).balance for account in accounts) == [0, 893]
    assert_books_agree()


def test_transfers_in_opposite_directions_do_not_wait_on_each_other(tellers):
    first = make_account(tellers[0], "100")
    second = make_account(tellers[0], "100", member=first.member)

    def transfer(teller, source, target, amount):
        order = by_transfer(teller, channel=Channel.ACCOUNT, account_id=source.pk, reference="")
        return partial(move, teller, target, amount, order=order)

    assert refusals_in_race(transfer(tellers[0], first, second, "30"), transfer(tellers[1], second, first, "5")) == 0
    assert (fresh(first).balance, fresh(second).balance) == (75, 125)
    assert_books_agree()


def test_a_deposit_cannot_be_both_withdrawn_and_reversed(tellers, supervisor):
    account = make_account(supervisor)
    deposit = move(supervisor, account, "500")
    assert refusals_in_race(partial(undo, supervisor, deposit), partial(move, tellers[1], account, "-500")) == 1
    assert fresh(account).balance == 0
    assert_books_agree()


def test_a_deposit_during_the_close_credits_the_month_once(teller, set_today):
    set_today(date(2026, 6, 1))
    account = make_account(teller, "10000")
    set_today(date(2026, 7, 1))
    assert refusals_in_race(partial(close_through, date(2026, 6, 30)), partial(move, teller, account, "100")) == 0
    assert amounts(account, "interest") == ["32.74"]
    assert fresh(account).balance == Decimal("10132.74")
    assert_books_agree()
