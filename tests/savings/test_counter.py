from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from ledger.cash import cash_held
from ledger.models import Channel, Receipt
from savings.models import SavingsAccount
from savings.services import amendments, counter, opening
from savings.services.applications import Application
from savings.services.payment_orders import Credit, credit_payment_order, credit_payment_orders, credit_problems
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.members.builders import make_firm, make_member
from tests.products.builders import make_savings_product
from tests.savings.builders import assert_books_agree, fresh, make_account, move, refusal, undo
from tests.support import TODAY


def test_the_itf_comes_out_of_the_account_and_never_overdraws_it(teller):
    account = make_account(teller, "2000", itf_exempt=False)
    assert account.balance == Decimal("1999.90")
    field, message = refusal(move, teller, account, "-1999.90")
    assert field == "amount"
    assert "1,999.95" in message
    receipt = move(teller, account, "-1999.85")
    assert sum(Decimal(item["amount"]) for item in receipt.items) == receipt.total == Decimal("1999.85")
    assert fresh(account).balance == 0
    assert_books_agree()


def test_an_exemption_applies_from_then_on(supervisor):
    account = make_account(supervisor, "2000", itf_exempt=False)
    amendments.set_itf_exemption(staff=supervisor, account=account, exempt=True, reason="Cuenta de pensión")
    move(supervisor, account, "2000")
    assert fresh(account).balance == Decimal("3999.90")


def test_a_form_sent_twice_posts_once(teller):
    order = by_transfer(teller)
    application = Application(
        member=make_firm(teller.branch), product=make_savings_product(), currency="USD", on=TODAY, amount=Decimal(50)
    )
    account = opening.open_account(order=order, application=application)
    assert opening.open_account(order=order, application=application) == account
    assert account.number == "AH-000001"

    order = by_transfer(teller)
    assert move(teller, account, "-10", order=order) == move(teller, account, "-10", order=order)
    with pytest.raises(ValidationError, match="001-00000002"):
        move(teller, account, "-11", order=order)
    assert fresh(account).balance == 40


@pytest.mark.parametrize("amount", ["0.005", "100000000.01", "NaN"])
def test_a_bad_amount_is_refused(teller, amount):
    account = make_account(teller)
    field, _message = refusal(counter.deposit, order=by_transfer(teller), account=account, amount=Decimal(amount))
    assert field == "amount"


def test_a_past_date_takes_a_supervisor_and_a_reason(teller, supervisor, compliance):
    account = make_account(supervisor, on=date(2026, 12, 10))
    assert "supervisor" in refusal(move, teller, account, "5", date(2026, 12, 15))[1]
    assert refusal(move, supervisor, account, "5", date(2026, 12, 9))[0] == "on"
    assert refusal(move, supervisor, account, "5", date(2026, 12, 22))[0] == "on"
    unexplained = {"order": by_transfer(supervisor), "amount": Decimal(5), "on": date(2026, 12, 15)}
    assert refusal(counter.deposit, account=account, **unexplained)[0] == "reason"
    with pytest.raises(PermissionDenied):
        move(compliance, account, "5")


def test_closing_credits_what_has_accrued_and_hands_over_everything(teller, set_today):
    till = open_till(teller)
    set_today(date(2026, 12, 1))
    account = make_account(teller, "10000", itf_exempt=False)
    set_today(TODAY)
    receipt = counter.close_account(order=in_cash(teller), account=account)
    # 9,999.50 at 4% for 20 days earns 21.81, and the ITF is 0.50.
    assert [item["amount"] for item in receipt.items] == ["9999.50", "21.81", "-0.50"]
    assert (receipt.total, receipt.cash) == (Decimal("10020.81"), Decimal("10020.90"))
    assert cash_held(till)["PEN"] == 50000 - receipt.cash
    assert (fresh(account).balance, fresh(account).closed_on) == (0, TODAY)
    assert "21/12/2026" in refusal(move, teller, account, "5")[1]
    assert_books_agree()


def test_a_plan_gives_nothing_back_until_its_term_or_a_supervisor_ends_it(teller, supervisor, set_today):
    product = make_savings_product(savings_type="deposit_plan")
    set_today(date(2026, 6, 1))
    short, long = (make_account(teller, "10000", product=product, plan_amount="100", plan_months=n) for n in (1, 12))
    set_today(date(2026, 6, 30))
    assert "01/07/2026" in refusal(move, teller, short, "-1")[1]
    set_today(date(2026, 7, 1))
    move(teller, short, "-1")
    assert "01/06/2027" in refusal(counter.close_account, order=by_transfer(teller), account=long)[1]
    with pytest.raises(PermissionDenied):
        amendments.end_plan(staff=teller, account=long, reason="Salud", today=date(2026, 7, 1))
    amendments.end_plan(staff=supervisor, account=long, reason="Salud", today=date(2026, 7, 1))
    assert counter.close_account(order=by_transfer(teller), account=long).total == Decimal("10032.74")
    assert_books_agree()


def test_a_withdrawal_plan_needs_an_account_of_its_holder_and_takes_no_other_movement(teller):
    plan = {"product": make_savings_product(savings_type="withdrawal_plan", interest="paid_out"), "plan_amount": "50"}
    linked = make_account(teller)
    assert refusal(make_account, teller, "500", **plan)[0] == "linked"
    assert refusal(make_account, teller, "500", linked=linked, member=make_member(teller.branch), **plan)[0] == "linked"
    assert refusal(make_account, teller, "500", linked=linked, currency="USD", **plan)[0] == "linked"
    assert refusal(make_account, teller, "0", linked=linked, **plan)[0] == "amount"
    account = make_account(teller, "500", linked=linked, **plan)
    for amount in ("1", "-1"):
        assert account.number in refusal(move, teller, account, amount)[1]
    assert account.number in refusal(counter.close_account, order=by_transfer(teller), account=linked)[1]


def test_a_transfer_between_own_accounts_bears_no_itf_and_reverses_on_both(supervisor, set_today):
    set_today(date(2026, 6, 1))
    linked = make_account(supervisor, "10000", itf_exempt=False)
    product = make_savings_product(savings_type="withdrawal_plan", interest="paid_out")
    through_account = {"channel": Channel.ACCOUNT, "account_id": linked.pk, "reference": ""}
    terms = {"amount": Decimal(6000), "linked": linked, "plan_amount": Decimal(500), "on": date(2026, 6, 1)}
    application = Application(member=linked.member, product=product, currency="PEN", **terms)
    account = opening.open_account(order=by_transfer(supervisor, **through_account), application=application)
    assert (account.balance, fresh(linked).balance) == (6000, Decimal("3999.50"))

    set_today(date(2026, 8, 10))
    closure = counter.close_account(order=by_transfer(supervisor, **through_account), account=account)
    assert closure.items[0]["amount"] == "5000.00"
    assert_books_agree()
    undo(supervisor, closure)
    assert fresh(account).balance == 5000
    undo(supervisor, account.movements.get(kind="deposit").receipt)
    twin = make_account(supervisor, "9999.50", on=date(2026, 6, 1))
    assert (fresh(account).balance, fresh(linked).balance) == (0, twin.balance)
    assert_books_agree()


def test_a_payment_order_is_credited_once_unless_it_is_reversed(teller, supervisor):
    account, other = make_account(teller), make_account(teller)
    credit = Credit(account=account, amount=Decimal("893.00"), issuer="ONP", reference="2026-12-A1")
    receipt = credit_payment_order(order=by_transfer(teller), credit=credit)
    again = Credit(account=other, amount=Decimal(1), issuer=" o.n.p. ", reference="2026-12-a1")
    field, message = refusal(credit_payment_order, order=by_transfer(teller), credit=again)
    assert field == "reference"
    assert receipt.number in message
    undo(supervisor, receipt)
    credit_payment_order(order=by_transfer(teller), credit=again)
    assert (fresh(account).balance, fresh(other).balance) == (0, 1)
    assert_books_agree()


def test_a_batch_of_orders_goes_in_whole_or_not_at_all(supervisor):
    account = make_account(supervisor)
    credits = [Credit(account=account, amount=Decimal(10), issuer="Juntos", reference=each) for each in "ABA"]
    assert [place for place, _refusal in credit_problems(credits, TODAY)] == [2]
    assert refusal(credit_payment_orders, order=by_transfer(supervisor), credits=credits)[0] == "reference"
    assert not Receipt.objects.exists()
    credit_payment_orders(order=by_transfer(supervisor), credits=credits[:2])
    assert fresh(account).balance == 20
    assert_books_agree()


def test_imported_balances_keep_their_codes_bear_no_itf_and_earn_from_their_date(administrator):
    shared = {"product": make_savings_product(), "currency": "PEN", "member": make_member(administrator.branch)}
    applications = [
        Application(old_code="A-1", amount=Decimal(10000), on=date(2026, 11, 1), **shared),
        Application(old_code="A-2", on=date(2026, 11, 1), **shared),
    ]
    opening.import_accounts(order=by_transfer(administrator), applications=applications)
    assert list(SavingsAccount.objects.order_by("pk").values_list("old_code", "balance", "accrued_through")) == [
        ("A-1", Decimal("10032.74"), date(2026, 12, 20)),
        ("A-2", 0, date(2026, 12, 20)),
    ]
    assert Receipt.objects.get().channel == Channel.OPENING
    assert (
        refusal(opening.import_accounts, order=by_transfer(administrator), applications=applications)[0] == "old_code"
    )
    assert_books_agree()
