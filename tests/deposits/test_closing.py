"""What the day close does with a deposit."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from deposits.services.closing import close_deposits
from deposits.services.instructions import change_instructions
from ledger.models import Receipt
from tests.deposits.builders import close_until, day, history, make_deposit, make_deposit_product, take_out
from tests.products.builders import catalogue_product, make_savings_product
from tests.savings.builders import fresh, make_account

pytestmark = pytest.mark.usefixtures("books_agree")


@pytest.fixture
def account(teller):
    return make_account(teller, product=make_savings_product(tea="0"))


def test_payouts_go_into_the_account_at_the_close_of_their_day(teller, account, set_today):
    product = make_deposit_product((day(-1), "5.50"))
    deposit = make_deposit(teller, "5000", 90, payout=30, account=account, product=product)
    close_until(set_today, day(30))
    assert fresh(account).balance == 0
    close_until(set_today, day(31))
    assert fresh(account).balance == Decimal("22.36")
    assert (Receipt.objects.latest("pk").staff, account.movements.get().label) == (None, "Intereses de plazo fijo")
    close_until(set_today, day(91), deposit)
    assert (fresh(account).balance, deposit.status, deposit.closed_on) == (Decimal("5067.08"), "closed", day(90))


@pytest.mark.parametrize(
    ("choice", "balance", "paid"), [("renew", "1000", "59.00"), ("capitalise", "1059", "0"), ("pay_out", "0", "1059")]
)
def test_at_maturity_it_does_what_the_holder_chose(teller, account, set_today, choice, balance, paid):
    deposit = make_deposit(teller, account=account, at_maturity=choice)
    close_until(set_today, day(361), deposit)
    assert (deposit.balance, fresh(account).balance) == (Decimal(balance), Decimal(paid))


def test_each_term_keeps_the_tariff_of_its_own_first_day(teller, set_today):
    product = make_deposit_product((day(10), "8"), (day(31), "1"))
    deposit = make_deposit(teller, days=30, at_maturity="capitalise", product=product)
    close_until(set_today, day(70), deposit)
    assert [str(each.terms.tea) for each in deposit.movements.all()] == ["2.50", "8", "1"]
    assert (deposit.balance, deposit.matures_on) == (Decimal("1008.51"), day(90))


def test_with_no_account_it_waits_at_the_counter_and_earns_no_more(teller, set_today):
    deposit = make_deposit(teller)
    close_until(set_today, day(500), deposit)
    assert (deposit.status, deposit.balance) == ("due", 1059)
    assert take_out(teller, deposit).amount == Decimal("-1058.95")


def test_a_withdrawn_product_is_paid_out_and_not_renewed(teller, account, set_today):
    product = make_deposit_product(withdrawn_on=day(100))
    deposit = make_deposit(teller, account=account, at_maturity="renew", product=product)
    close_until(set_today, day(361), deposit)
    assert (deposit.status, fresh(account).balance) == ("closed", 1059)


def test_a_new_instruction_does_not_reach_back_before_a_missed_close(teller, account, set_today):
    deposit = make_deposit(teller, days=30, account=account, at_maturity="renew")
    set_today(day(35))
    change_instructions(staff=teller, deposit=deposit, at_maturity="pay_out", account_id=account.pk, today=day(35))
    close_until(set_today, day(61))
    assert [kind for kind, *_rest in history(deposit)] == ["opening", "renewal", "maturity"]


def test_a_back_dated_opening_is_brought_up_to_date(supervisor):
    account = make_account(supervisor, on=day(-70), product=make_savings_product(tea="0"))
    deposit = make_deposit(supervisor, payout=30, account=account, opened_on=day(-65))
    assert [on for _kind, on, *_rest in history(deposit)] == [-65, -35, -5]


def test_missed_and_repeated_closes_give_what_daily_ones_do(teller, set_today):
    account = make_account(teller, "450", product=catalogue_product("ahorro-libre"))
    deposits = [
        make_deposit(teller, "20000", 100, payout=30, account=account, at_maturity="renew"),
        make_deposit(teller, "700", 45, account=account),
        make_deposit(teller, "19990", 31, account=account, at_maturity="capitalise"),
    ]
    results = []
    for days in (range(1, 140, 2), [139], [50, 50, 139, 139]):
        with transaction.atomic():
            for offset in days:
                close_until(set_today, day(offset))
            close_deposits([each.pk for each in deposits], day(138), day(139))
            moved = account.movements.values_list("value_date", "kind", "amount", "is_correction")
            results.append(([history(each) for each in deposits], sorted(moved)))
            transaction.set_rollback(True)
    assert results[0] == results[1] == results[2]
    assert (date(2026, 12, 31), "upkeep", -3, False) in results[0][1]
