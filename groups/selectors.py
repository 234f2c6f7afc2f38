"""Find groups, their members and their loans."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from operator import itemgetter

from django.db.models import Count, Max, Min, OuterRef, Q, QuerySet, Subquery, Sum

from core.storage.compiled import CompiledQuery
from core.typed.text import fold
from groups.models import OPEN, Cycle, Group, Membership, Share, Status, cycle_status
from loans.booking.draft import LoanDraft, lock_loans, with_parties
from loans.models import Loan
from members.models import Member

_NUMBER = re.compile(r"GR\W?([0-9]{1,7})(?:-[0-9]+)?", re.IGNORECASE)


def group_number(serial: int) -> str:
    return f"GR-{serial:04}"


def matching(text: str) -> Q:
    """Groups with this number, typed whole or as `gr 12`, or with all these words in their name."""
    if typed := _NUMBER.fullmatch(text.strip()):
        return Q(number=group_number(int(typed[1])))
    words = fold(text).split()
    return Q(*(("search_name__contains", word) for word in words)) if words else Q(pk=None)


def roster_of(group: Group) -> QuerySet[Membership]:
    return group.memberships.filter(left_on=None).select_related("member").order_by("member__search_name", "pk")


@CompiledQuery
def stays_of(member_id: int) -> QuerySet[Membership]:
    return Membership.objects.filter(member=member_id).select_related("group").order_by("-pk")


def open_cycle_of(group: Group) -> Cycle | None:
    """The one that is applied for, approved or live."""
    return group.cycles.filter(shares__loan__status__in=OPEN).order_by("-pk").first()


def loans_of(cycle: Cycle) -> QuerySet[Loan]:
    loans = with_parties(Loan.objects.filter(share__cycle=cycle)).select_related("share__cycle__group")
    return loans.order_by("member__search_name", "pk")


def lock_shares(cycle: Cycle) -> list[LoanDraft]:
    """In the order of `loans_of`."""
    ids = list(loans_of(cycle).values_list("pk", flat=True))
    drafts = lock_loans(ids)
    return [drafts[pk] for pk in ids]


def lock_members(member_ids: Iterable[int]) -> None:
    """Without this lock, two groups could lend to the same member at the same moment."""
    list(Member.objects.select_for_update(no_key=True).filter(pk__in=list(member_ids)).order_by("pk").values("pk"))


def shares_held(member_ids: Iterable[int], statuses: Iterable[str]) -> QuerySet[Share]:
    held = Share.objects.filter(loan__member__in=list(member_ids), loan__status__in=list(statuses))
    return held.select_related("cycle__group", "loan__member").defer("loan__terms", "loan__state")


def meetings_due(day: date) -> QuerySet[Cycle]:
    """Cycles with a share whose oldest unpaid instalment falls on a day or before it.

    Each has `payers`, `oldest_due_on` and `currency`.
    """
    owing = Cycle.objects.filter(shares__loan__status=Status.ACTIVE, shares__loan__next_due_on__lte=day)
    summed = owing.annotate(
        payers=Count("shares"),
        oldest_due_on=Min("shares__loan__next_due_on"),
        currency=Max("shares__loan__currency"),
    )
    return summed.select_related("group__officer").order_by("group__meeting_time", "group__search_name")


def listed_groups() -> QuerySet[Group]:
    """With the size of each, and the figures of its open cycle."""
    seats = Membership.objects.filter(group=OuterRef("pk"), left_on=None).values("group")
    loans = Loan.objects.filter(share__cycle__group=OuterRef("pk"), status__in=OPEN)
    live = loans.filter(status=Status.ACTIVE).values("share__cycle__group")
    newest = loans.order_by("-pk")
    groups = Group.objects.select_related("officer", "branch").annotate(
        size=Subquery(seats.annotate(total=Count("pk")).values("total")),
        cycle_number=Subquery(newest.values("share__cycle__number")[:1]),
        status=Subquery(newest.values("status")[:1]),
        currency=Subquery(newest.values("currency")[:1]),
        balance=Subquery(live.annotate(total=Sum("balance")).values("total")),
        next_due_on=Subquery(live.annotate(first=Min("next_due_on")).values("first")),
    )
    return groups.order_by("search_name")


def cycles_of(group: Group) -> list[tuple[Cycle, Loan.Status]]:
    """Every cycle with its totals, newest first."""
    statuses = defaultdict(list)
    for pk, status in group.cycles.values_list("pk", "shares__loan__status").distinct():
        statuses[pk].append(status)
    cycles = group.cycles.annotate(
        size=Count("shares"),
        lent=Sum("shares__loan__amount"),
        currency=Min("shares__loan__currency"),
        product=Min("shares__loan__product__name"),
        disbursed_on=Min("shares__loan__disbursed_on"),
    )
    return [(cycle, cycle_status(statuses[cycle.pk])) for cycle in cycles.order_by("-pk")]


def attendance_of(cycle: Cycle) -> list[tuple[date, int, list[str]]]:
    """Each meeting, newest first, with how many came and the names of those who did not."""
    marks = cycle.attendance.order_by("-day", "member__search_name").values_list("day", "member__name", "was_absent")
    by_day = [(day, list(own)) for day, own in groupby(marks, key=itemgetter(0))]
    return [
        (day, sum(not mark[2] for mark in own), [name for _day, name, absent in own if absent]) for day, own in by_day
    ]
