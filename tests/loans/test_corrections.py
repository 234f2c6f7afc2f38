from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Sum

from formulas.position import due
from ledger.models import JournalLine, Receipt
from loans.booking.replay import Standing
from loans.models import SPLIT, Loan, Paper
from loans.papers import paper_of
from loans.services import corrections
from loans.services.disbursements import disburse
from loans.verification import differences
from tests.ledger.builders import by_transfer
from tests.loans.builders import make_loan, pay, reverse
from tests.products.builders import make_product
from tests.support import TODAY, page_text

FIRST_DUE, LATE = date(2026, 2, 15), date(2026, 2, 25)


@pytest.fixture
def loan(supervisor):
    yield make_loan(supervisor)
    assert list(differences(Loan.objects.values_list("pk", flat=True))) == []


@pytest.fixture
def twin(supervisor, loan):
    return make_loan(supervisor, loan.product)


def outcome(loan):
    """All that two histories must share to be the same, whatever their receipts."""
    loan.refresh_from_db()
    live = loan.movements.filter(reversed_by=None).order_by("value_date", "sequence")
    booked = JournalLine.objects.filter(contract=loan.number).exclude(account="itf").values_list("account", "detail")
    return {
        "columns": Standing.stored_in(loan).columns(TODAY),
        "splits": list(live.values_list("value_date", *SPLIT)),
        "schedule": loan.schedules.get(is_current=True).schedule,
        "journal": sorted(line for line in booked.annotate(Sum("amount")) if line[2]),
    }


def late_charges(loan, on):
    loan.refresh_from_db()
    return due(Standing.stored_in(loan).state, on).late_charges


def test_a_back_dated_payment_ends_as_date_order_would_and_the_history_says_so(supervisor, client_of, loan, twin):
    later = pay(supervisor, loan, LATE, "300")
    shown = later.items
    earlier = pay(supervisor, loan, date(2026, 2, 20), "400")
    pay(supervisor, twin, date(2026, 2, 20), "400")
    pay(supervisor, twin, LATE, "300")
    assert outcome(loan) == outcome(twin)
    assert Receipt.objects.get(pk=later.pk).items == shown
    assert f"Recalculado tras {earlier.number}" in page_text(client_of(supervisor).get(loan.get_absolute_url()))


def test_a_reversed_payment_leaves_the_late_charges_of_a_loan_that_never_paid(supervisor, set_today, loan, twin):
    receipt = pay(supervisor, loan, FIRST_DUE, "582.66")
    set_today(LATE)
    assert reverse(supervisor, receipt).amount == Decimal("-582.66")
    assert late_charges(loan, LATE) == late_charges(twin, LATE) == Decimal("6.67")
    with pytest.raises(ValidationError, match="ya fue extornado"):
        reverse(supervisor, receipt)


def test_a_reversed_payoff_reopens_the_earlier_schedule_and_voids_the_certificate(supervisor, client_of, loan, twin):
    receipt = pay(supervisor, loan, LATE)
    certificate = paper_of(receipt.loan_movements.get(), Paper.Kind.CLEARANCE, TODAY)
    reversal = reverse(supervisor, receipt)
    certificate.refresh_from_db()
    assert outcome(loan) == outcome(twin)
    assert (loan.status, loan.schedules.get(is_current=True).number) == ("active", 1)
    assert certificate.voided_by == reversal
    address = f"{loan.get_absolute_url()}movimientos/2/documentos/clearance/"
    assert client_of(supervisor).get(address).status_code == 410


def test_reversing_an_earlier_payment_reopens_a_paid_loan(supervisor, loan):
    first = pay(supervisor, loan, FIRST_DUE, "582.66")
    pay(supervisor, loan, LATE)
    reverse(supervisor, first)
    loan.refresh_from_db()
    assert (loan.status, loan.closed_on) == ("active", None)
    assert Decimal("582.66") < loan.balance < 600


def test_what_a_back_dated_payment_leaves_over_is_owed_to_the_client(supervisor, loan):
    pay(supervisor, loan, FIRST_DUE)
    found = pay(supervisor, loan, date(2026, 2, 10), "500")
    assert loan.owed_to_client == 500
    assert corrections.refund_overpayment(order=by_transfer(supervisor), loan=loan).amount == -500
    with pytest.raises(ValidationError, match="Extorne primero esa devolución"):
        reverse(supervisor, found)


def test_a_waiver_forgives_late_charges_and_can_be_reversed(supervisor, teller, loan):
    asked = {"loan": loan, "on": LATE, "reason": "Huaico en la carretera"}
    with pytest.raises(PermissionDenied):
        corrections.waive_late_charges(order=by_transfer(teller), **asked)
    with pytest.raises(ValidationError, match=r"6\.67"):
        corrections.waive_late_charges(order=by_transfer(supervisor), amount=Decimal(7), **asked)
    waiver = corrections.waive_late_charges(order=by_transfer(supervisor), **asked)
    assert (waiver.amount, late_charges(loan, LATE)) == (0, 0)
    assert pay(supervisor, loan, LATE, "582.66").loan_movements.get().principal == Decimal("288.68")
    reverse(supervisor, waiver)
    loan.refresh_from_db()
    assert loan.next_due_amount == Decimal("6.67")


def test_a_write_off_takes_recoveries_and_follows_a_correction_before_it(supervisor, teller, loan):
    paid = pay(supervisor, loan, FIRST_DUE, "582.66")
    loss = corrections.write_off(order=by_transfer(supervisor), loan=loan, reason="Inubicable")
    with pytest.raises(ValidationError, match="castigado"):
        pay(supervisor, loan, TODAY, "100")
    recovery = corrections.record_recovery(order=by_transfer(teller), loan=loan, amount=Decimal(1000))
    loan.refresh_from_db()
    assert (loan.balance, loan.written_off, recovery.amount) == (0, Decimal("9711.32"), Decimal("1000.05"))

    reverse(supervisor, paid)
    assert outcome(loan)["journal"] == [("recoveries", "", -1000), ("write_offs", "", 10000)]
    with pytest.raises(ValidationError, match="recuperaciones"):
        reverse(supervisor, loss)
    reverse(supervisor, recovery)
    reverse(supervisor, loss)
    loan.refresh_from_db()
    assert (loan.status, loan.balance) == ("active", 10000)


def test_a_disbursement_is_reversed_last_and_can_then_be_made_again(supervisor, loan):
    disbursement, payment = Receipt.objects.get(), pay(supervisor, loan, FIRST_DUE, "100")
    with pytest.raises(ValidationError, match="movimientos posteriores"):
        reverse(supervisor, disbursement)
    reverse(supervisor, payment)
    reverse(supervisor, disbursement)
    loan.refresh_from_db()
    assert (loan.status, loan.balance, list(differences([loan.pk]))) == ("approved", 0, [])
    disburse(order=by_transfer(supervisor), loan=loan, disbursed_on=TODAY)
    loan.refresh_from_db()
    assert (loan.next_due_on, loan.schedules.get(is_current=True).number) == (date(2027, 1, 21), 2)


def test_the_database_allows_one_current_schedule(supervisor, loan):
    pay(supervisor, loan, FIRST_DUE, "3000")
    with pytest.raises(IntegrityError), transaction.atomic():
        loan.schedules.update(is_current=True)


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_entry_and_reversal_ends_as_a_clean_history_would(supervisor, seed):
    random = Random(seed)
    product = make_product(
        installment=random.choice(["level", "level_total"]),
        precision=random.choice(["cents", "carried"]),
        charges=[{"code": "desgravamen", "basis": "balance", "rate": "0.08", "minimum": "1.00"}],
    )
    messy, clean = (make_loan(supervisor, product, installments=12) for _ in range(2))
    standing = []
    for day in random.sample(range(300), 9):
        amount = Decimal(random.choice([5_000, 100_000, 100_000, 350_000]) + random.randrange(9000)) / 100
        choices = {
            "intent": random.choice(["", "", "advance", "prepayment"]),
            "reduce": random.choice(["", "installment"]),
        }
        on = date(2026, 1, 15) + timedelta(day)
        messy.refresh_from_db()
        if messy.closed_on is None or on < messy.closed_on:
            standing.append((on, amount, choices, pay(supervisor, messy, on, amount, **choices)))
        if standing and random.random() < 0.35:
            reverse(supervisor, standing.pop(random.randrange(len(standing)))[-1])
    for on, amount, choices, receipt in sorted(standing, key=lambda payment: payment[0]):
        if clean.closed_on:
            reverse(supervisor, receipt)  # In a clean history, a paid loan would not have taken it.
        else:
            pay(supervisor, clean, on, amount, **choices)
    assert outcome(messy) == outcome(clean)
    assert list(differences([messy.pk, clean.pk])) == []
