"""Reversals and past dates: the account is replayed, and only the differences are posted."""

import random
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from core.needs import NeedsSupervisor
from ledger.models import Channel, JournalEntry, Receipt
from savings.models import Movement
from savings.services import counter
from savings.services.applications import Application
from savings.services.opening import open_account
from tests.ledger.builders import by_transfer
from tests.products.builders import make_savings_product
from tests.savings.builders import amounts, assert_books_agree, close_through, fresh, make_account, move, refusal, undo
from tests.support import TODAY

JUNE_1 = date(2026, 6, 1)


def state(account):
    """Its figures, and what each kind of movement nets on each day."""
    account, nets = fresh(account), Counter()
    for movement in account.movements.all():
        nets[movement.value_date, movement.kind] += movement.net
    return account.balance, account.accrued, {key: net for key, net in nets.items() if net}


def test_a_withdrawal_is_reversed_once_past_a_back_dated_deposit_and_no_number_changes(supervisor, set_today):
    set_today(date(2026, 12, 1))
    account = make_account(supervisor, "1000")
    set_today(date(2026, 12, 10))
    withdrawal = move(supervisor, account, "-600")
    numbers = dict(Receipt.objects.values_list("pk", "number"))
    set_today(TODAY)
    move(supervisor, account, "50", date(2026, 12, 5))
    undo(supervisor, Receipt.objects.get(number=withdrawal.number))
    assert withdrawal.number in refusal(undo, supervisor, Receipt.objects.get(number=withdrawal.number))[1]
    assert fresh(account).balance == 1050
    assert numbers.items() < dict(Receipt.objects.values_list("pk", "number")).items()
    assert_books_agree()


def test_a_past_date_corrects_interest_already_credited_and_its_reversal_takes_that_back(supervisor, set_today):
    set_today(JUNE_1)
    account = make_account(supervisor, "10000")
    close_through(date(2026, 8, 9))
    before = state(account)
    set_today(date(2026, 8, 10))
    late = move(supervisor, account, "5000", date(2026, 6, 16))
    # June becomes 10,000 for 15 days and 15,000 for 15: 40.89. July then earns 50.88 on 15,040.89.
    assert amounts(account, "interest") == ["32.74", "8.15", "33.94", "16.94"]
    assert {each.booked_on for each in account.movements.filter(is_correction=True)} == {date(2026, 8, 10)}
    undo(supervisor, late)
    assert amounts(account, "interest") == ["32.74", "8.15", "-8.15", "33.94", "16.94", "-16.94"]
    assert state(account) == before
    assert_books_agree()


def test_a_correction_that_would_have_overdrawn_any_day_is_refused_and_leaves_nothing(supervisor, set_today):
    set_today(JUNE_1)
    account = make_account(supervisor, "100")
    deposit = move(supervisor, account, "900")
    for day, amount in ((10, "-800"), (20, "5000")):
        set_today(date(2026, 6, day))
        move(supervisor, account, amount)
    before = state(account), Receipt.objects.count(), JournalEntry.objects.count()
    assert "700.00 el 10/06/2026" in refusal(undo, supervisor, deposit)[1]
    assert "0.01 el 10/06/2026" in refusal(move, supervisor, account, "-200.01", date(2026, 6, 5))[1]
    assert (state(account), Receipt.objects.count(), JournalEntry.objects.count()) == before


def test_a_reversal_is_refused_if_the_interest_that_it_takes_back_has_been_withdrawn(supervisor, set_today):
    set_today(JUNE_1)
    account = make_account(supervisor)
    deposit = move(supervisor, account, "10000")
    set_today(date(2026, 7, 1))
    move(supervisor, account, "10000")
    move(supervisor, account, "-10032.74")
    assert "32.74" in refusal(undo, supervisor, deposit)[1]


def test_reversing_a_closure_reopens_the_account_as_if_it_had_never_closed(teller, supervisor, set_today):
    set_today(JUNE_1)
    product = make_savings_product()
    account, twin = (make_account(teller, "10000", product=product, itf_exempt=False) for _ in range(2))
    set_today(date(2026, 6, 20))
    closure = counter.close_account(order=by_transfer(teller), account=account)
    set_today(date(2026, 8, 5))
    close_through(date(2026, 8, 4))
    assert account.number in refusal(undo, supervisor, account.movements.get(kind="deposit").receipt)[1]
    with pytest.raises(NeedsSupervisor):
        undo(teller, closure)
    undo(supervisor, closure)
    assert fresh(account).is_open
    assert state(account) == state(twin)
    assert_books_agree()


def test_a_plan_closed_into_its_linked_account_can_be_reopened_on_a_later_day(supervisor, set_today):
    everyday = make_savings_product()
    terms = {"product": make_savings_product(savings_type="withdrawal_plan", interest="paid_out"), "plan_amount": "400"}
    set_today(JUNE_1)
    linked = [make_account(supervisor, "50", product=everyday) for _ in range(2)]
    plan, twin = (make_account(supervisor, "5000", linked=each, **terms) for each in linked)
    set_today(date(2026, 6, 20))
    into_linked = by_transfer(supervisor, channel=Channel.ACCOUNT, account_id=linked[0].pk)
    closure = counter.close_account(order=into_linked, account=plan)
    set_today(date(2026, 8, 5))
    close_through(date(2026, 8, 4))
    undo(supervisor, closure)
    assert [state(plan), state(linked[0])] == [state(twin), state(linked[1])]
    assert_books_agree()


def test_a_plan_funded_from_its_linked_account_can_be_undone_once_its_payments_are_spent(supervisor, set_today):
    set_today(JUNE_1)
    linked = make_account(supervisor, "5000")
    product = make_savings_product(savings_type="withdrawal_plan", interest="paid_out")
    terms = {"currency": "PEN", "on": JUNE_1, "amount": Decimal(5000), "plan_amount": Decimal(400), "linked": linked}
    from_linked = by_transfer(supervisor, channel=Channel.ACCOUNT, account_id=linked.pk)
    plan = open_account(order=from_linked, application=Application(member=linked.member, product=product, **terms))
    set_today(date(2026, 7, 5))
    move(supervisor, linked, "-400")
    undo(supervisor, plan.movements.get(kind="deposit").receipt)
    # 5,000.00 earns 16.37 in June, at 4%.
    assert (fresh(plan).balance, fresh(linked).balance) == (0, Decimal("4616.37"))
    assert_books_agree()


def test_a_withdrawal_plan_entered_late_pays_what_it_would_have_paid(supervisor, set_today):
    everyday = make_savings_product()
    terms = {"product": make_savings_product(savings_type="withdrawal_plan", interest="paid_out"), "plan_amount": "400"}
    set_today(JUNE_1)
    linked, twin = (make_account(supervisor, "50", product=everyday) for _ in range(2))
    make_account(supervisor, "1000", linked=twin, **terms)
    set_today(TODAY)
    close_through(TODAY - timedelta(1))
    make_account(supervisor, "1000", linked=linked, on=JUNE_1, **terms)
    assert amounts(linked, Movement.Kind.PROGRAMMED_IN) == ["400.00", "400.00", "200.00"]
    assert state(linked) == state(twin)
    assert_books_agree()


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_entry_and_reversal_ends_as_a_clean_history(seed, supervisor, set_today):
    rng = random.Random(seed)

    def day(first=0, last=110):
        return JUNE_1 + timedelta(rng.randint(first, last))

    product = make_savings_product(rates={date(2026, 1, 1): "4", day(1): f"{rng.uniform(0, 12):.2f}"})
    plan = make_savings_product(savings_type="withdrawal_plan", interest=rng.choice(["paid_out", "capitalised"]))

    def opened():
        set_today(JUNE_1)
        account = make_account(supervisor, "1500", product=product, itf_exempt=False)
        if seed % 2:
            make_account(supervisor, "2000", product=plan, linked=account, plan_amount="700", plan_day=31)
        return account

    account, standing = opened(), []
    for today in sorted(day(20) for _ in range(14)):
        set_today(today)
        if rng.random() < 0.5:
            close_through(today - timedelta(1))
        before = state(account)
        try:
            if standing and rng.random() < 0.25:
                mistake = rng.choice(standing)
                undo(supervisor, mistake)
                standing.remove(mistake)
            else:
                amount = Decimal(rng.randint(1, 300_000) * rng.choice([1, -1])).scaleb(-2)
                standing.append(move(supervisor, account, amount, day(0, (today - JUNE_1).days)))
        except ValidationError:
            assert state(account) == before

    assert account.movements.filter(is_correction=True).exists()
    twin = opened()
    for receipt in sorted(standing, key=lambda each: (each.value_date, -each.amount)):
        set_today(receipt.value_date)
        move(supervisor, twin, receipt.amount)
    close_through(TODAY)
    assert not twin.movements.filter(is_correction=True).exists()
    assert state(account) == state(twin)
    assert_books_agree()
