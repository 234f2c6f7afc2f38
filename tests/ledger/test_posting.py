from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction

from core.models import AuditRecord, Role
from core.needs import NeedsSupervisor
from ledger.cash import cash_held
from ledger.journal import BookingLine, write_entries
from ledger.models import JournalEntry, JournalLine, LedgerAccount, Receipt, Till
from ledger.reversal import reverse_receipt
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.support import TODAY, make_staff


def lines_of(receipt):
    return {line.account: str(line.amount) for line in receipt.entry.lines.all()}


@pytest.mark.parametrize(
    ("amount", "currency", "lines"),
    [
        ("143.83", "PEN", {"cash": "143.80", "rounding": "0.03", "savings": "-143.83"}),
        ("143.89", "PEN", {"cash": "143.80", "rounding": "0.09", "savings": "-143.89"}),
        ("-143.83", "PEN", {"cash": "-143.90", "rounding": "0.07", "savings": "143.83"}),
        ("0.04", "PEN", {"rounding": "0.04", "savings": "-0.04"}),
        ("143.83", "USD", {"cash": "143.83", "savings": "-143.83"}),
    ],
)
def test_cash_is_rounded_in_the_clients_favour(teller, move, amount, currency, lines):
    open_till(teller)
    assert lines_of(move(in_cash(teller), amount, currency)) == lines


def test_a_transfer_is_exact_and_needs_its_reference_but_no_till(teller, move):
    assert lines_of(move(by_transfer(teller), "143.83")) == {"bank": "143.83", "savings": "-143.83"}
    with pytest.raises(ValidationError, match="reference"):
        move(by_transfer(teller, reference=" "), "10")


def test_the_change_comes_from_the_rounded_total(teller, move):
    open_till(teller)
    assert move(in_cash(teller, tendered=Decimal(150)), "143.83").change == Decimal("6.20")
    assert move(in_cash(teller, tendered=Decimal("143.80")), "143.83").change == 0
    with pytest.raises(ValidationError, match="tendered"):
        move(in_cash(teller, tendered=Decimal("143.70")), "143.83")


def test_cash_needs_an_open_till_that_holds_enough(teller, move):
    with pytest.raises(ValidationError, match="Su caja está cerrada"):
        move(in_cash(teller), "10")
    open_till(teller, soles="100")
    with pytest.raises(ValidationError, match="traiga efectivo"):
        move(in_cash(teller), "-100.01")
    assert move(in_cash(teller), "-100").number == "001-00000001"


def test_each_branch_numbers_its_own_receipts(teller, other_branch, move):
    northerner = make_staff("nortena", other_branch, Role.TELLER)
    numbers = [move(by_transfer(staff), "1").number for staff in (teller, northerner, teller)]
    assert numbers == ["001-00000001", "002-00000001", "001-00000002"]


def test_cash_is_booked_at_the_branch_of_its_till(teller, branch, other_branch, move):
    open_till(teller)
    teller.branch = other_branch
    assert move(in_cash(teller), "10").entry.branch == branch


def test_a_key_posts_once_and_only_what_it_first_asked_for(teller, move):
    order = by_transfer(teller)
    assert move(order, "10") == move(order, "10.00")
    for look_first in (True, False):
        with pytest.raises(ValidationError, match="001-00000001") as refusal:
            move(order, "20", look_first=look_first)
        assert refusal.value.code == "key_conflict"
    assert move(by_transfer(teller), "20").number == "001-00000002"


@pytest.mark.django_db(transaction=True)
def test_two_requests_racing_with_one_key_end_in_a_conflict(teller, other_branch, move):
    together = Barrier(2)

    def send(staff):
        together.wait()
        try:
            return move(by_transfer(staff, key="one-key-for-both"), "10", look_first=False).kind
        except ValidationError as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(send, [teller, make_staff("nortena", other_branch, Role.TELLER)])
    assert sorted(outcomes) == ["deposit", "key_conflict"]


def test_a_reversal_returns_the_very_coins_through_the_same_till_and_only_once(teller, supervisor, move):
    till = open_till(teller, soles="0")
    receipt, order = move(in_cash(teller), "143.83"), by_transfer(supervisor)
    reversal = reverse_receipt(order=order, receipt=receipt, reason="Cuenta equivocada")
    assert lines_of(reversal) == {"cash": "-143.80", "rounding": "-0.03", "savings": "143.83"}
    assert cash_held(till)["PEN"] == 0
    assert reverse_receipt(order=order, receipt=receipt, reason="Cuenta equivocada") == reversal
    with pytest.raises(ValidationError, match="ya fue extornado"):
        reverse_receipt(order=by_transfer(supervisor), receipt=receipt, reason="Otra vez")
    with pytest.raises(ValidationError, match="no se puede extornar"):
        reverse_receipt(order=by_transfer(supervisor), receipt=reversal, reason="Deshacer")


def test_a_reversal_needs_a_supervisor_and_a_reason_and_is_booked_where_the_original_was(teller, other_branch, move):
    receipt, elsewhere = move(by_transfer(teller), "10"), make_staff("nortena", other_branch, Role.SUPERVISOR)
    with pytest.raises(NeedsSupervisor):
        reverse_receipt(order=by_transfer(teller), receipt=receipt, reason="Error")
    with pytest.raises(ValidationError, match="reason"):
        reverse_receipt(order=by_transfer(elsewhere), receipt=receipt, reason=" ")
    assert reverse_receipt(order=by_transfer(elsewhere), receipt=receipt, reason="Error").branch == teller.branch


def test_the_database_refuses_an_entry_that_does_not_balance(branch):
    entry = JournalEntry(branch=branch, booked_on=TODAY, value_date=TODAY, currency="PEN")
    with pytest.raises(IntegrityError, match="must balance"), transaction.atomic():
        write_entries(
            [
                (
                    entry,
                    [
                        BookingLine(LedgerAccount.BANK, Decimal("10.00")),
                        BookingLine(LedgerAccount.SAVINGS, Decimal("-9.99")),
                    ],
                )
            ]
        )
    with pytest.raises(IntegrityError, match="must balance"), transaction.atomic():
        entry.save(force_insert=True)


def test_the_database_refuses_a_line_added_later(teller, move):
    entry = move(by_transfer(teller), "10").entry
    with pytest.raises(IntegrityError, match="no more lines"), transaction.atomic():
        JournalLine.objects.create(entry=entry, account=LedgerAccount.BANK, amount=1)


def test_the_database_refuses_to_edit_or_delete_what_is_posted(teller, move):
    open_till(teller)
    move(in_cash(teller), "10")
    edits = {Receipt: "holder", JournalEntry: "memo", JournalLine: "contract", AuditRecord: "subject", Till: "branch"}
    for model, field in edits.items():
        with pytest.raises(IntegrityError, match="cannot be edited"), transaction.atomic():
            model.objects.update(**{field: 1})
        with pytest.raises(IntegrityError, match="cannot be deleted"), transaction.atomic():
            connection.cursor().execute(f"DELETE FROM {model._meta.db_table}")
