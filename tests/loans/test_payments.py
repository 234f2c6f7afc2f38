from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from formulas.storage import load_schedule
from ledger.cash import cash_held
from ledger.models import Receipt
from loans.models import Loan
from loans.selectors import loans_behind
from loans.services.closing import close_loans
from loans.verification import differences
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, pay
from tests.products.builders import make_product
from tests.support import TODAY

FIRST_DUE = date(2026, 2, 15)


@pytest.fixture
def loan(supervisor):
    made = make_loan(supervisor)
    yield made
    assert list(differences([made.pk])) == []


def items(receipt):
    return {item["label"]: Decimal(item["amount"]) for item in receipt.items}


def journal(receipt):
    return {(line.account, line.detail): line.amount for line in receipt.entry.lines.all()}


def test_a_disbursement_withholds_the_itf_and_freezes_the_schedule(loan):
    receipt = Receipt.objects.get(kind="disbursement")
    signed = load_schedule(loan.schedules.get().schedule)
    assert receipt.amount == Decimal("-9999.50")
    assert journal(receipt) == {("loans", ""): 10000, ("itf", ""): Decimal("-0.50"), ("bank", ""): Decimal("-9999.50")}
    assert (signed.installment, signed.rows[0].interest) == (Decimal("582.66"), Decimal("293.98"))
    assert (loan.status, loan.balance, loan.next_due_on) == ("active", 10000, FIRST_DUE)


def test_an_instalment_paid_on_time(supervisor, loan):
    receipt = pay(supervisor, loan, FIRST_DUE, "582.66")
    assert list(items(receipt).values()) == [Decimal("293.98"), Decimal("288.68")]
    assert (loan.balance, loan.next_due_on) == (Decimal("9711.32"), date(2026, 3, 15))


def test_the_parts_of_a_late_payment_add_up_to_it(supervisor, loan):
    receipt = pay(supervisor, loan, date(2026, 2, 25), "700")
    movement = receipt.loan_movements.get()
    assert sum(items(receipt).values()) == receipt.amount == movement.parts.total == 700
    assert (movement.moratory, movement.overdue_interest) == (Decimal("1.20"), Decimal("5.47"))


def test_each_charge_has_its_own_line_on_the_receipt_and_in_the_journal(supervisor):
    charges = [
        {"code": "desgravamen", "basis": "balance", "rate": "0.1"},
        {"code": "gps", "basis": "fixed", "amount": "7"},
    ]
    receipt = pay(supervisor, make_loan(supervisor, make_product(charges=charges)), FIRST_DUE, "599.66")
    assert (items(receipt)["Desgravamen"], items(receipt)["Gps"]) == (10, 7)
    assert (journal(receipt)["charges", "desgravamen"], journal(receipt)["charges", "gps"]) == (-10, -7)


def test_a_prepayment_adds_a_schedule_and_keeps_the_old_one(supervisor, loan):
    receipt = pay(supervisor, loan, FIRST_DUE, "3000", reduce="installment")
    assert (receipt.kind, receipt.amount) == ("prepayment", Decimal("3000.15"))
    versions = loan.schedules.order_by("number").values_list("cause", "is_current")
    assert list(versions) == [("signed", False), ("prepayment", True)]
    assert loan.next_due_amount < Decimal("582.66")


def test_a_prepayment_after_an_advance_has_no_negative_part_but_the_advance(supervisor, loan):
    pay(supervisor, loan, date(2026, 1, 20), "400")
    receipt = pay(supervisor, loan, date(2026, 1, 25), "3000")
    assert sum(items(receipt).values()) == receipt.amount
    assert [amount for amount in items(receipt).values() if amount < 0] == [-400]


def test_cash_is_rounded_for_the_client_and_the_loan_is_credited_in_full(supervisor, loan):
    till = open_till(supervisor, soles="0")
    receipt = pay(supervisor, loan, FIRST_DUE, "582.66", in_cash(supervisor, tendered=Decimal(600)))
    assert (receipt.cash, receipt.change) == (Decimal("582.60"), Decimal("17.40"))
    assert (cash_held(till)["PEN"], loan.balance) == (Decimal("582.60"), Decimal("9711.32"))


def test_cash_under_a_coin_only_clears_the_last_cents_of_an_instalment(supervisor, loan):
    open_till(supervisor)
    with pytest.raises(ValidationError) as refusal:
        pay(supervisor, loan, FIRST_DUE, "0.09", in_cash(supervisor))
    assert list(refusal.value.message_dict) == ["amount"]
    pay(supervisor, loan, FIRST_DUE, "582.60", in_cash(supervisor))
    assert pay(supervisor, loan, FIRST_DUE, "0.06", in_cash(supervisor)).cash == 0


def test_cash_beyond_the_payoff_is_not_taken_but_a_transfer_is_held(supervisor, loan):
    open_till(supervisor)
    twin = make_loan(supervisor, loan.product)
    assert pay(supervisor, loan, FIRST_DUE, "11000", in_cash(supervisor)).amount == Decimal("10294.48")
    assert pay(supervisor, twin, FIRST_DUE, "11000").amount == Decimal("11000.50")
    assert (loan.status, loan.owed_to_client) == ("paid", 0)
    assert (twin.status, twin.owed_to_client) == ("paid", Decimal("706.02"))


def test_a_paid_loan_takes_no_more(supervisor, loan):
    pay(supervisor, loan, FIRST_DUE)
    with pytest.raises(ValidationError, match="15/02/2026"):
        pay(supervisor, loan, FIRST_DUE, "10")


@pytest.mark.parametrize(
    ("on", "amount", "reason", "field"),
    [
        (date(2026, 12, 22), "10", "", "on"),
        (date(2026, 1, 14), "10", "x", "on"),
        (FIRST_DUE, "10", " ", "reason"),
        (FIRST_DUE, "582.655", "x", "amount"),
        (FIRST_DUE, "-5", "x", "amount"),
    ],
)
def test_a_refusal_names_its_field_and_posts_nothing(supervisor, loan, on, amount, reason, field):
    with pytest.raises(ValidationError) as refusal:
        pay(supervisor, loan, on, amount, reason=reason)
    assert list(refusal.value.message_dict) == [field]
    assert Receipt.objects.count() == 1


def test_only_a_supervisor_posts_on_a_past_date_and_compliance_never_posts(teller, compliance, loan):
    with pytest.raises(ValidationError, match="supervisor"):
        pay(teller, loan, FIRST_DUE, "10")
    with pytest.raises(PermissionDenied):
        pay(compliance, loan, date(2026, 12, 21), "10")


def test_a_key_posts_once_and_only_for_its_own_content(supervisor, loan):
    order = by_transfer(supervisor)
    assert pay(supervisor, loan, FIRST_DUE, "100", order) == pay(supervisor, loan, FIRST_DUE, "100.00", order)
    with pytest.raises(ValidationError) as conflict:
        pay(supervisor, loan, FIRST_DUE, "101", order)
    assert conflict.value.code == "key_conflict"
    assert loan.movement_count == 2


def test_the_close_brings_arrears_and_interest_up_to_a_day(set_today, supervisor, django_assert_max_num_queries):
    set_today(date(2026, 1, 15))
    product = make_product()
    ids = [make_loan(supervisor, product).pk for _ in range(3)]
    with django_assert_max_num_queries(4):
        close_loans(ids, date(2026, 3, 15), TODAY)
    loan = Loan.objects.first()
    # The second instalment falls due that very day, so it is not overdue yet.
    assert (loan.days_late, loan.overdue_principal, loan.overdue_amount) == (28, Decimal("288.68"), Decimal("601.48"))
    assert loan.accrued_interest == Decimal("293.98") + Decimal("257.50")
    assert not loans_behind(date(2026, 3, 15)).exists()
    assert list(differences(ids)) == []
