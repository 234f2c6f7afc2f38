"""Find groups, their members and their loans."""

import re
from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Max, Min, Q, QuerySet, Sum

from core.typed.text import fold
from groups.models import OPEN, Cycle, Group, Membership, Share, Status
from loans.book import Book, lock_books, with_parties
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


def stays_of(member: Member) -> QuerySet[Membership]:
    return member.memberships.select_related("group").order_by("-pk")


def open_cycle_of(group: Group) -> Cycle | None:
    """The one that is applied for, approved or live."""
    return group.cycles.filter(shares__loan__status__in=OPEN).order_by("-pk").first()


def loans_of(cycle: Cycle) -> QuerySet[Loan]:
    loans = with_parties(Loan.objects.filter(share__cycle=cycle)).select_related("share__cycle__group")
    return loans.order_by("member__search_name", "pk")


def lock_shares(cycle: Cycle) -> list[Book]:
    """In the order of `loans_of`."""
    ids = list(loans_of(cycle).values_list("pk", flat=True))
    books = lock_books(ids)
    return [books[pk] for pk in ids]


def lock_members(member_ids: Iterable[int]) -> None:
    """Two groups share no other lock, so this one keeps a member out of two loans at once."""
    list(Member.objects.select_for_update(no_key=True).filter(pk__in=list(member_ids)).order_by("pk").values("pk"))


def shares_held(member_ids: Iterable[int], statuses: Iterable[str]) -> QuerySet[Share]:
    held = Share.objects.filter(loan__member__in=list(member_ids), loan__status__in=list(statuses))
    return held.select_related("cycle__group", "loan__member").defer("loan__terms", "loan__state")


def meetings_due(day: date) -> QuerySet[Cycle]:
    """Cycles with a share whose oldest unpaid instalment falls on a day or before it.

    Each has `payers`, `oldest_due_on`, `currency` and `amount_due`: those instalments, without late charges.
    """
    owing = Cycle.objects.filter(shares__loan__status=Status.ACTIVE, shares__loan__next_due_on__lte=day)
    summed = owing.annotate(
        payers=Count("shares"),
        oldest_due_on=Min("shares__loan__next_due_on"),
        currency=Max("shares__loan__currency"),
        amount_due=Sum("shares__loan__next_due_amount"),
    )
    return summed.select_related("group__officer").order_by("group__meeting_time", "group__search_name")
