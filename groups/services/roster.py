"""Form a group, and keep its details, members and offices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date, time

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import LENDERS, require
from core.models import Branch, Staff
from core.numbering import take_numbers
from core.trail import audit
from core.typed.text import fold
from formulas.limits import MAX_GROUP_MEMBERS
from groups.models import OPEN, Group, Membership, Office
from groups.selectors import group_number, open_cycle_of, roster_of
from loans.booking.draft import lock_loans
from loans.models import Loan
from members.models import Member


@dataclass(frozen=True, kw_only=True)
class Details:
    name: str
    branch: Branch
    officer: Staff
    meeting_day: int
    meeting_place: str
    meeting_time: time | None = None


DETAILS = tuple(field.name for field in fields(Details))


def lock_group(group: Group) -> Group:
    return Group.objects.select_for_update(no_key=True).get(pk=group.pk)


def _fill(group: Group, details: Details) -> None:
    """The caller holds the series of groups, so nobody else is taking the same name."""
    for name in DETAILS:
        setattr(group, name, getattr(details, name))
    group.name = " ".join(details.name.split())
    group.search_name = fold(group.name)[:200]
    group.clean_fields(exclude=["search_name"])
    namesakes = Group.objects.filter(branch=group.branch, search_name=group.search_name).exclude(pk=group.pk)
    if namesake := namesakes.first():
        message = _("Group %(number)s of this branch already has that name.")
        raise ValidationError({"name": message % {"number": namesake.number}})


def _check_size(size: int) -> None:
    if size > MAX_GROUP_MEMBERS:
        raise ValidationError({"member": _("A group has at most %(most)s members.") % {"most": MAX_GROUP_MEMBERS}})


def _check_offices(holders: Mapping[Office, Member], members: Sequence[Member]) -> None:
    seen = set()
    for office, member in holders.items():
        if member not in members:
            raise ValidationError({office.value: _("%(member)s is not in the group.") % {"member": member}})
        if member in seen:
            raise ValidationError({office.value: _("%(member)s already holds another office.") % {"member": member}})
        seen.add(member)


@transaction.atomic
def save_group(
    *,
    staff: Staff,
    on: date,
    details: Details,
    members: Sequence[Member] = (),
    holders: Mapping[Office, Member] | None = None,
) -> Group:
    """`form_group` for a caller that has checked who may do it."""
    members, holders = list(dict.fromkeys(members)), holders or {}
    _check_size(len(members))
    _check_offices(holders, members)
    group = Group(number=group_number(take_numbers("group")[0]), formed_on=on)
    _fill(group, details)
    group.save()
    offices = {member: office for office, member in holders.items()}
    Membership.objects.bulk_create(
        Membership(group=group, member=member, office=offices.get(member, ""), joined_on=on) for member in members
    )
    after = {**audit.values_of(group, DETAILS), "members": [member.name for member in members]}
    audit.record(staff, gettext_noop("Formed a group"), group, after=after)
    return group


def form_group(*, staff: Staff, today: date, details: Details) -> Group:
    require(staff, *LENDERS)
    return save_group(staff=staff, on=today, details=details)


@transaction.atomic
def change_details(*, staff: Staff, group: Group, details: Details) -> None:
    """A new officer takes over the group's open loans too."""
    require(staff, *LENDERS)
    take_numbers("group", 0)
    group = lock_group(group)
    before = audit.values_of(group, DETAILS)
    moved = [name for name in ("branch", "meeting_day") if getattr(group, name) != getattr(details, name)]
    if moved and (cycle := open_cycle_of(group)):
        message = _("This can change only between cycles, and cycle %(number)s is open.") % {"number": cycle.number}
        raise ValidationError(dict.fromkeys(moved, message))
    _fill(group, details)
    group.save()
    shares = Loan.objects.filter(share__cycle__group=group, status__in=OPEN).values_list("pk", flat=True)
    Loan.objects.filter(pk__in=list(lock_loans(shares))).update(officer=group.officer)
    audit.record(staff, gettext_noop("Changed a group"), group, before=before, after=audit.values_of(group, DETAILS))


def _lock_between_cycles(staff: Staff, group: Group) -> None:
    require(staff, *LENDERS)
    if cycle := open_cycle_of(lock_group(group)):
        message = _("Members join and leave between cycles, and cycle %(number)s is open.")
        raise ValidationError(message % {"number": cycle.number})


@transaction.atomic
def join_group(*, staff: Staff, today: date, group: Group, member: Member) -> None:
    _lock_between_cycles(staff, group)
    seated = list(roster_of(group).values_list("member", flat=True))
    if member.pk in seated:
        raise ValidationError({"member": _("%(member)s is already in the group.") % {"member": member}})
    _check_size(len(seated) + 1)
    Membership.objects.create(group=group, member=member, joined_on=today)
    audit.record(staff, gettext_noop("Added a member to a group"), group, after={"member": member.name})


@transaction.atomic
def leave_group(*, staff: Staff, today: date, group: Group, member: Member, reason: str = "") -> None:
    _lock_between_cycles(staff, group)
    if not group.memberships.filter(member=member, left_on=None).update(left_on=today, leaving_reason=reason):
        raise ValidationError(_("%(member)s is not in the group.") % {"member": member})
    after = {"member": member.name, "reason": reason}
    audit.record(staff, gettext_noop("Took a member out of a group"), group, after=after)


@transaction.atomic
def elect(*, staff: Staff, group: Group, holders: Mapping[Office, Member]) -> None:
    """An office that is not named falls vacant."""
    require(staff, *LENDERS)
    roster = list(roster_of(lock_group(group)))
    _check_offices(holders, [seat.member for seat in roster])
    before = {seat.office: seat.member.name for seat in roster if seat.office}
    seats = group.memberships.filter(left_on=None)
    seats.update(office="")
    for office, member in holders.items():
        seats.filter(member=member).update(office=office)
    after = {office.value: member.name for office, member in holders.items()}
    audit.record(staff, gettext_noop("Changed a group's offices"), group, before=before, after=after)
