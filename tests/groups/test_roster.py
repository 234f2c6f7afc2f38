from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from groups.models import Group, Office
from groups.selectors import loans_of, matching, roster_of
from groups.services.roster import change_details, elect, form_group, join_group, leave_group
from tests.groups.builders import FIRST_DUE, details_of, live_cycle, make_group, meet, members_of
from tests.members.builders import make_member
from tests.support import TODAY


def test_a_name_is_used_once_in_a_branch(teller, other_branch):
    first = form_group(staff=teller, today=TODAY, details=details_of(teller, name="Las  Orquídeas"))
    with pytest.raises(ValidationError, match=first.number):
        form_group(staff=teller, today=TODAY, details=details_of(teller, name="las orquideas"))
    second = form_group(staff=teller, today=TODAY, details=details_of(teller, name=first.name, branch=other_branch))
    assert (first.number, second.number) == ("GR-0001", "GR-0002")
    assert list(Group.objects.filter(matching("gr 2"))) == [second]
    assert Group.objects.filter(matching("ORQUIDEAS las")).count() == 2


def test_only_counter_staff_form_groups(compliance):
    with pytest.raises(PermissionDenied):
        form_group(staff=compliance, today=TODAY, details=details_of(compliance))


def test_leaving_and_coming_back_are_both_kept(teller):
    group = make_group(teller)
    ana = members_of(group)[0]
    elect(staff=teller, group=group, holders={Office.PRESIDENT: ana})
    with pytest.raises(ValidationError) as refusal:
        join_group(staff=teller, today=TODAY, group=group, member=ana)
    assert list(refusal.value.message_dict) == ["member"]
    leave_group(staff=teller, today=TODAY, group=group, member=ana, reason="Viajó")
    assert ana not in members_of(group)
    join_group(staff=teller, today=TODAY, group=group, member=ana)
    stays = ana.memberships.order_by("pk").values_list("office", "left_on", "leaving_reason")
    assert list(stays) == [("president", TODAY, "Viajó"), ("", None, "")]


def test_nobody_joins_or_leaves_during_a_cycle(supervisor):
    cycle = live_cycle(supervisor)
    asked = {"staff": supervisor, "today": TODAY, "group": cycle.group}
    newcomer, ana = make_member(supervisor.branch), members_of(cycle.group)[0]
    for change, member in ((join_group, newcomer), (leave_group, ana)):
        with pytest.raises(ValidationError):
            change(**asked, member=member)
    meet(supervisor, cycle, FIRST_DUE, "1027.83", intent="payoff")
    join_group(**asked, member=newcomer)
    leave_group(**asked, member=ana)
    assert newcomer in members_of(cycle.group)
    assert ana in [loan.member for loan in loans_of(cycle)]


def test_offices_can_be_swapped_and_a_cycle_remembers_them(supervisor):
    group = make_group(supervisor)
    ana, berta, _carmen = members_of(group)
    elect(staff=supervisor, group=group, holders={Office.PRESIDENT: ana, Office.TREASURER: berta})
    cycle = live_cycle(supervisor, group)
    elect(staff=supervisor, group=group, holders={Office.PRESIDENT: berta, Office.TREASURER: ana})
    assert [seat.office for seat in roster_of(group)] == ["treasurer", "president", ""]
    assert [loan.share.office for loan in loans_of(cycle)] == ["president", "treasurer", ""]
    for secretary in (ana, make_member(supervisor.branch)):
        with pytest.raises(ValidationError) as refusal:
            elect(staff=supervisor, group=group, holders={Office.PRESIDENT: ana, Office.SECRETARY: secretary})
        assert list(refusal.value.message_dict) == ["secretary"]


def test_during_a_cycle_the_officer_may_change_but_not_the_day(supervisor, teller):
    cycle, details = live_cycle(supervisor), details_of(teller)
    with pytest.raises(ValidationError) as refusal:
        change_details(staff=teller, group=cycle.group, details=replace(details, meeting_day=4))
    assert list(refusal.value.message_dict) == ["meeting_day"]
    change_details(staff=teller, group=cycle.group, details=details)
    assert {loan.officer for loan in loans_of(cycle)} == {teller}
