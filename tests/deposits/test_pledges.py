"""A deposit backs no more than it holds, and only while it is there."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from core.confirming import NeedsConfirming
from ledger.reversal import reverse_receipt
from loans.forms.applications import CollateralForm
from loans.selectors import pledgeable_for
from loans.services import dossier
from tests.deposits.builders import close_until, day, history, make_deposit, take_out
from tests.ledger.builders import by_transfer
from tests.loans.builders import approved_loan, make_loan, pay
from tests.savings.builders import make_account, undo
from tests.support import TODAY


def pledge(staff, loan, deposit, value="1000"):
    details = {"kind": "deposit", "description": "", "value": Decimal(value), "contract": deposit.number}
    dossier.add_collateral(staff=staff, loan=loan, today=timezone.localdate(), **details)


def test_the_form_makes_one_choose_between_a_deposit_and_one_that_is_not_blocked(supervisor):
    loan = make_loan(supervisor)
    make_deposit(supervisor, member=loan.member)
    typed, deposits = {"kind": "deposit", "description": "PF-1", "value": "500"}, pledgeable_for(loan).values()
    assert list(CollateralForm(typed, deposits=deposits).errors) == ["contract"]
    elsewhere = CollateralForm(typed | {"contract": "other"}, deposits=deposits)
    assert (elsewhere.errors, elsewhere.cleaned_data["contract"]) == ({}, "")


def test_a_deposit_taken_out_before_a_payoff_is_reversed_covers_nothing(supervisor, client_of):
    loan = make_loan(supervisor)
    deposit = make_deposit(supervisor, "10000", member=loan.member)
    pledge(supervisor, loan, deposit, "10000")
    payoff = pay(supervisor, loan, TODAY)
    take_out(supervisor, deposit)
    with pytest.raises(NeedsConfirming, match=deposit.number):
        reverse_receipt(order=by_transfer(supervisor, confirmed=frozenset()), receipt=payoff, reason="Sin fondos")
    undo(supervisor, payoff)
    totals = client_of(supervisor).get(reverse("reports:provisions")).context["table"].totals[0]
    assert totals["the_provision"] == 10000


def test_a_copied_dossier_does_not_pledge_a_deposit_twice(supervisor):
    loan = make_loan(supervisor)
    pledge(supervisor, loan, make_deposit(supervisor, "1000", member=loan.member))
    second = approved_loan(supervisor, member=loan.member)
    dossier.copy_dossier(loan, second, TODAY)
    assert not second.collateral.exists()
    renewal = approved_loan(supervisor, member=loan.member, pays_off=[loan], disbursed_on=TODAY, amount=Decimal(20000))
    dossier.copy_dossier(loan, renewal, TODAY)
    assert renewal.collateral.count() == 1


def test_a_matured_deposit_cannot_be_pledged_before_the_close_reaches_it(supervisor, set_today):
    loan = make_loan(supervisor)
    deposit = make_deposit(supervisor, account=make_account(supervisor, "100", member=loan.member), days=30)
    set_today(day(32))
    with pytest.raises(ValidationError, match="cierre"):
        pledge(supervisor, loan, deposit)


def test_a_release_after_a_missed_close_leaves_the_renewal_that_was_due(supervisor, set_today):
    loan = approved_loan(supervisor, disbursed_on=TODAY)
    deposit = make_deposit(supervisor, account=make_account(supervisor, "100", member=loan.member), days=30)
    pledge(supervisor, loan, deposit)
    set_today(day(32))
    dossier.release_collateral(staff=supervisor, collateral=loan.collateral.get(), today=day(32))
    close_until(set_today, day(33), deposit)
    assert history(deposit)[-1][0] == "renewal"


def test_a_guarantor_stays_while_her_deposit_is_pledged(supervisor):
    loan, deposit = make_loan(supervisor), make_deposit(supervisor)
    dossier.add_guarantor(staff=supervisor, loan=loan, member=deposit.member, today=TODAY)
    pledge(supervisor, loan, deposit)
    with pytest.raises(ValidationError, match=deposit.number):
        dossier.remove_guarantor(staff=supervisor, guarantor=loan.guarantors.get())
