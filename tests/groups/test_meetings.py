from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command

from core.needs import NeedsSupervisor
from formulas.position import due
from groups.models import Cover
from groups.selectors import loans_of
from groups.services.meetings import Paid
from ledger.models import Receipt
from loans.booking.replay import Standing
from tests.groups.builders import (
    FIRST_DUE,
    SECOND_DUE,
    approved_cycle,
    disburse,
    live_cycle,
    make_group,
    meet,
    members_of,
)
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import pay, reverse
from tests.support import page_text

TEN_DAYS_LATE = FIRST_DUE + timedelta(10)


@pytest.fixture
def cycle(supervisor):
    return live_cycle(supervisor)


def balances(cycle):
    return [str(loan.balance) for loan in loans_of(cycle)]


def notes(receipt):
    return " ".join(" ".join(receipt.notes).split())


def test_a_meeting_is_one_receipt_that_lists_each_share(supervisor, cycle):
    ana, berta, carmen = members_of(cycle.group)
    receipt = meet(supervisor, cycle, FIRST_DUE, ["141", "141", "0"])
    assert [(item["label"], item["amount"]) for item in receipt.items] == [(ana.name, "141.00"), (berta.name, "141.00")]
    assert (receipt.amount, receipt.subject, receipt.loan_movements.count()) == (Decimal("282.00"), cycle, 2)
    assert f"{carmen.name} aún debe S/ 141.00." in notes(receipt)
    assert balances(cycle) == ["886.83", "886.83", "1000.00"]
    call_command("verify")


def test_cash_is_rounded_once_for_the_whole_group(supervisor, cycle):
    open_till(supervisor)
    receipt = meet(supervisor, cycle, TEN_DAYS_LATE, "143.83", order=in_cash(supervisor))
    assert (receipt.amount, receipt.cash) == (Decimal("431.49"), Decimal("431.40"))
    late_charges = set(receipt.loan_movements.values_list("overdue_interest", "moratory"))
    assert late_charges == {(Decimal("2.44"), Decimal("0.39"))}


@pytest.mark.parametrize(
    ("code", "disbursed_on", "moratory"),
    [
        ("super-mujer", date(2023, 11, 8), None),
        ("grupal", date(2021, 6, 30), None),
        ("grupal", date(2022, 11, 2), "0.39"),
        ("grupal", date(2023, 11, 8), "0.45"),
    ],
)
def test_late_rules_are_those_of_the_disbursement_date(supervisor, code, disbursed_on, moratory):
    loan = loans_of(live_cycle(supervisor, code=code, disbursed_on=disbursed_on))[0]
    owed = due(Standing.stored_in(loan).state, loan.next_due_on + timedelta(10))
    assert (owed.moratory, bool(owed.overdue_interest)) == (Decimal(moratory or 0), bool(moratory))


def test_one_member_covers_another_in_whole_or_in_part(supervisor, cycle):
    ana, berta, carmen = members_of(cycle.group)
    full = Decimal("141.00")
    payments = ["141", Paid(berta.pk, full, ana.pk), Paid(carmen.pk, full, ana.pk, Decimal(41))]
    receipt = meet(supervisor, cycle, FIRST_DUE, payments)
    assert f"{ana.name} cubrió S/ 141.00 por {berta.name}. {ana.name} cubrió S/ 41.00 por {carmen.name}" in notes(
        receipt
    )
    assert sorted(Cover.objects.values_list("amount", flat=True)) == [41, 141]
    assert balances(cycle) == ["886.83"] * 3


def test_every_bad_row_is_named_and_nothing_is_posted(supervisor):
    cycle = live_cycle(supervisor, make_group(supervisor, 5))
    fine, gone, herself, generous, idle = members_of(cycle.group)
    pay(supervisor, gone.loans.get(), FIRST_DUE)
    full, before = Decimal("141.00"), Receipt.objects.count()
    covers = [Paid(herself.pk, full, herself.pk), Paid(generous.pk, full, fine.pk, Decimal(200))]
    with pytest.raises(ValidationError) as refusal:
        meet(supervisor, cycle, FIRST_DUE, ["141", "141", *covers, Paid(idle.pk, Decimal(0), fine.pk)])
    bad = {f"amount-{gone.pk}", f"covered_by-{herself.pk}", f"covered-{generous.pk}", f"amount-{idle.pk}"}
    assert set(refusal.value.message_dict) == bad
    assert (Receipt.objects.count(), fine.loans.get().balance) == (before, 1000)


def test_one_key_posts_once_and_a_stale_screen_not_at_all(supervisor, cycle):
    order = by_transfer(supervisor)
    receipt = meet(supervisor, cycle, FIRST_DUE, "141", order=order, seen=3)
    assert meet(supervisor, cycle, FIRST_DUE, "141.00", order=order, seen=3) == receipt
    for code, asked in (("key_conflict", {"order": order}), ("stale", {"seen": 3})):
        with pytest.raises(ValidationError) as refusal:
            meet(supervisor, cycle, FIRST_DUE, "100", **asked)
        assert refusal.value.code == code
    assert balances(cycle) == ["886.83"] * 3


def test_only_a_supervisor_posts_a_past_meeting(teller, cycle):
    with pytest.raises(NeedsSupervisor):
        meet(teller, cycle, FIRST_DUE, "141")


def test_a_prepayment_waits_for_the_choice(supervisor, cycle):
    meet(supervisor, cycle, FIRST_DUE, "141")
    with pytest.raises(ValidationError) as refusal:
        meet(supervisor, cycle, SECOND_DUE, "400", reduce=None)
    assert list(refusal.value.message_dict) == ["reduce"]
    receipt = meet(supervisor, cycle, SECOND_DUE, ["400", "141", "141"], reduce="installment")
    assert [movement.effect for movement in receipt.loan_movements.order_by("loan")] == ["prepayment", *["payment"] * 2]
    assert balances(cycle) == ["511.51", "770.51", "770.51"]


def test_reversing_a_meeting_undoes_every_share_and_replays_what_followed(supervisor, cycle):
    first = meet(supervisor, cycle, FIRST_DUE, "141")
    meet(supervisor, cycle, TEN_DAYS_LATE, "143.83")
    reversal = reverse(supervisor, first)
    assert (reversal.amount, len(reversal.items)) == (Decimal("-423.00"), 3)
    assert balances(cycle) == ["886.83"] * 3
    with pytest.raises(ValidationError):
        reverse(supervisor, first)
    call_command("verify")


@pytest.mark.parametrize("at_the_counter", [False, True])
def test_a_payoff_is_not_reversed_into_a_second_live_loan(supervisor, cycle, at_the_counter):
    alone = pay(supervisor, loans_of(cycle)[0], FIRST_DUE)
    together = meet(supervisor, cycle, FIRST_DUE, ["0", "1027.83", "1027.83"], intent="payoff")
    payoff = alone if at_the_counter else together
    following = approved_cycle(supervisor, cycle.group, disbursed_on=FIRST_DUE)
    disbursement = disburse(supervisor, following, FIRST_DUE)
    with pytest.raises(ValidationError, match="dos créditos grupales"):
        reverse(supervisor, payoff)
    assert balances(cycle) == ["0.00"] * 3
    reverse(supervisor, disbursement)
    with pytest.raises(ValidationError, match="reabriría el ciclo 1"):
        reverse(supervisor, payoff)


def test_a_reversals_receipt_says_that_the_balances_on_it_no_longer_hold(supervisor, cycle, client_of):
    reversal = reverse(supervisor, meet(supervisor, cycle, FIRST_DUE, ["141", "141", "141"]))
    text = page_text(client_of(supervisor).get(reversal.get_absolute_url()))
    assert text.index("que ya no rige") < text.index("886.83")


def test_an_extra_prepayment_is_not_said_to_pay_an_instalment(supervisor, cycle):
    first, second, _third = loans_of(cycle)
    extra = notes(pay(supervisor, first, FIRST_DUE - timedelta(7), "100", intent="prepayment", reduce="term"))
    assert "no reemplaza" in extra
    assert "Aplicado a" not in extra
    assert "Aplicado a la cuota 1" in notes(pay(supervisor, second, FIRST_DUE - timedelta(7), "400", reduce="term"))
