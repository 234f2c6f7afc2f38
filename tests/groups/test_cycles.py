import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import call_command
from django.utils import timezone

from groups.models import Cycle
from groups.pricing import Ask, price_cycle
from groups.selectors import loans_of, meetings_due
from groups.services.cycles import decide_cycle
from groups.services.roster import leave_group
from ledger.models import Receipt
from loans.models import Loan
from tests.groups.builders import (
    DISBURSED,
    FIRST_DUE,
    applied_cycle,
    approved_cycle,
    cycle_terms,
    disburse,
    live_cycle,
    make_group,
    meet,
    members_of,
)
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import reverse
from tests.products.builders import make_group_product
from tests.support import TODAY

EXAMPLES = Path(__file__).parents[1] / "formulas" / "examples"
THOUSAND = Decimal("1000.00")


def plan_for(group, **terms):
    return price_cycle(group, cycle_terms(**terms), [Ask(member, THOUSAND) for member in members_of(group)])


def refused(call, *args, **kwargs):
    with pytest.raises(ValidationError) as refusal:
        call(*args, **kwargs)
    return refusal.value.update_error_dict({})


def statuses(cycle):
    return {loan.status for loan in loans_of(cycle)}


@pytest.mark.parametrize("name", ["published/grupal-group.json", "rules/group-mixed-rates.json"])
def test_the_catalogue_gives_the_examples(teller, name):
    case = json.loads((EXAMPLES / name).read_text())
    group = make_group(teller, len(case["members"]))
    asks = [
        Ask(member, Decimal(asked["amount"]), Decimal(asked["tea"]) if "tea" in asked else None)
        for member, asked in zip(members_of(group), case["members"], strict=True)
    ]
    schedule, expected = price_cycle(group, cycle_terms(), asks).schedule, case["expected"]
    assert (str(schedule.installment), str(schedule.tcea)) == (expected["installment"], expected["tcea"])
    columns = ("due_on", "principal", "interest", "total", "itf", "balance")
    assert [[str(getattr(row, name)) for name in columns] for row in schedule.rows] == [
        [row[name] for name in columns] for row in expected["rows"]
    ]


def test_the_first_instalment_is_the_meeting_inside_the_window(teller):
    firsts = [plan_for(make_group(teller, 2, meeting_day=day)).schedule.rows[0] for day in range(6)]
    assert [(row.due_on.weekday(), row.days) for row in firsts] == list(enumerate([19, 20, 14, 15, 16, 17]))


def test_a_window_with_no_meeting_names_a_day_that_works(teller):
    group = make_group(teller, meeting_day=1)
    assert "03/11/2022" in str(refused(plan_for, group, frequency=28)["disbursed_on"])
    assert plan_for(group, frequency=28, disbursed_on=date(2022, 11, 3)).schedule.rows[0].days == 33


def test_a_holiday_moves_the_first_instalment_only_within_the_window(teller):
    group = make_group(teller, meeting_day=0)
    labour_day = plan_for(group, disbursed_on=date(2023, 4, 12))
    assert labour_day.schedule.rows[0].due_on == date(2023, 5, 2)
    assert "01/05/2023" in labour_day.warnings[-1]
    assert "12/04/2023" in str(refused(plan_for, group, disbursed_on=date(2023, 4, 11))["disbursed_on"])


@pytest.mark.parametrize("typed", [date(2022, 11, 17), date(2022, 11, 9), date(2022, 11, 23)])
def test_a_typed_first_date_must_be_a_meeting_in_the_window(teller, typed):
    assert list(refused(plan_for, make_group(teller), first_due_on=typed)) == ["first_due_on"]


@pytest.mark.parametrize("size", [2, 5])
def test_the_tariff_sets_the_size(teller, size):
    product = make_group_product(min_members=3, max_members=4, moratory=None)
    assert list(refused(plan_for, make_group(teller, size), product=product)) == ["size"]


def test_every_bad_row_is_named_and_nothing_is_saved(supervisor):
    group = make_group(supervisor, 5)
    fine, small, dear, gone, busy = members_of(group)
    leave_group(staff=supervisor, today=TODAY, group=group, member=gone)
    applied_cycle(supervisor, make_group(supervisor, members=[busy, *members_of(make_group(supervisor, 1))]))
    asks = [Ask(each, THOUSAND) for each in (fine, gone, busy)]
    asks += [Ask(small, Decimal(5)), Ask(dear, THOUSAND, Decimal(99))]
    bad = {f"amount-{small.pk}", f"tea-{dear.pk}", f"member-{gone.pk}", f"member-{busy.pk}"}
    assert set(refused(applied_cycle, supervisor, group, asks)) == bad
    assert (Cycle.objects.count(), Loan.objects.count()) == (1, 2)


def test_one_key_makes_one_cycle_and_a_group_has_one_open(supervisor):
    group = make_group(supervisor)
    cycle = applied_cycle(supervisor, group, key="same-form")
    assert applied_cycle(supervisor, group, key="same-form") == cycle
    assert refused(applied_cycle, supervisor, group, key="same-form", installments=6)
    assert refused(applied_cycle, supervisor, group)
    assert Loan.objects.count() == 3


def test_a_rejection_frees_the_members_and_the_number(supervisor, teller):
    cycle = approved_cycle(supervisor)
    with pytest.raises(PermissionDenied):
        decide_cycle(staff=teller, cycle=cycle, now=timezone.now(), rejection="No")
    decide_cycle(staff=supervisor, cycle=cycle, now=timezone.now(), rejection="Falta una firma")
    assert statuses(cycle) == {"rejected"}
    assert refused(disburse, supervisor, cycle)
    assert applied_cycle(supervisor, cycle.group).number == 1


def test_a_disbursement_is_one_receipt_for_everyone_or_nothing(supervisor):
    cycle = approved_cycle(supervisor)
    open_till(supervisor, soles="2000")
    assert list(refused(disburse, supervisor, cycle, order=in_cash(supervisor))) == ["channel"]
    assert (statuses(cycle), Receipt.objects.count()) == ({"approved"}, 0)
    order = by_transfer(supervisor)
    receipt = disburse(supervisor, cycle, order=order)
    assert disburse(supervisor, cycle, order=order) == receipt
    assert refused(disburse, supervisor, cycle)
    assert (receipt.amount, [item["amount"] for item in receipt.items]) == (Decimal("-2999.85"), ["999.95"] * 3)
    assert statuses(cycle) == {"active"}
    call_command("verify")


def test_a_disbursement_takes_the_tariff_of_its_day_and_names_who_breaks_it(supervisor):
    cycle = approved_cycle(supervisor)
    problems = refused(disburse, supervisor, cycle, date(2022, 10, 26))
    assert all(member.name in str(problems) for member in members_of(cycle.group))
    disburse(supervisor, cycle, date(2023, 5, 4))
    assert {(loan.version.loan.moratory.rate, loan.next_due_on) for loan in loans_of(cycle)} == {
        (Decimal("14.44"), date(2023, 5, 24))
    }


def test_a_reversed_disbursement_can_be_made_again(supervisor):
    cycle = approved_cycle(supervisor)
    reverse(supervisor, disburse(supervisor, cycle))
    assert statuses(cycle) == {"approved"}
    disburse(supervisor, cycle)
    assert statuses(cycle) == {"active"}
    call_command("verify")


def test_meetings_are_due_until_everyone_has_paid(supervisor):
    cycle = live_cycle(supervisor)
    assert list(meetings_due(DISBURSED)) == []
    meet(supervisor, cycle, FIRST_DUE, ["141", "100", "0"])
    (due,) = meetings_due(FIRST_DUE)
    assert (due, due.payers, due.currency) == (cycle, 2, "PEN")
