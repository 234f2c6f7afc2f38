"""What follows from a member's leaving."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from core.needs import NeedsSupervisor
from ledger.contracts import warnings_about
from loans.services.disbursements import disburse
from tests.deposits.builders import day
from tests.ledger.builders import by_transfer
from tests.loans.builders import approved_loan, make_loan
from tests.savings.builders import make_account, move
from tests.shares.builders import admitted, make_cooperative, settle, take
from tests.support import TODAY


@pytest.fixture
def shares(supervisor):
    make_cooperative()
    return admitted(supervisor, on=date(2026, 1, 1))


@pytest.mark.parametrize(("cause", "words"), [("deceased", "fallecimiento"), ("resigned", "dejó la cooperativa")])
def test_a_loan_that_was_approved_is_not_disbursed(cause, words, supervisor, shares):
    loan = approved_loan(supervisor, member=shares.member, disbursed_on=TODAY)
    settle(supervisor, shares, cause)
    with pytest.raises(ValidationError, match=words):
        disburse(order=by_transfer(supervisor), loan=loan, disbursed_on=TODAY)
    assert words in warnings_about(shares.member_id, TODAY)[0]


def test_only_a_supervisor_pays_out_a_dead_members_savings(supervisor, teller, shares):
    account = make_account(supervisor, "500", member=shares.member)
    settle(supervisor, shares, "deceased")
    with pytest.raises(NeedsSupervisor) as refusal:
        move(teller, account, "-100")
    assert "100.00" in str(refusal.value.need.details)
    assert move(supervisor, account, "-100").amount == -100


def test_the_supervisor_who_is_asked_sees_the_amounts(teller, shares):
    with pytest.raises(NeedsSupervisor) as refusal:
        settle(teller, shares)
    assert "50.00" in refusal.value.need.details[-1][1]


def test_arrears_on_every_loan_come_before_a_prepayment_of_any(supervisor, shares):
    take(supervisor, shares, "3000")
    loans = [make_loan(supervisor, member=shares.member, disbursed_on=day(ago)) for ago in (-70, -65)]
    assert settle(supervisor, shares).amount == 0
    for loan in loans:
        loan.refresh_from_db()
        assert loan.next_due_on > TODAY
