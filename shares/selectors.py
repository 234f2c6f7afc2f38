"""What pages and other apps ask about members and their share capital."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from core.models import Institution
from formulas.shares import yearly_limit
from ledger.findings import sum_of
from shares.models import Bylaws, Movement, ShareAccount

_NUMBER = re.compile(r"SO[-\s]?0*(\d{1,12})", re.IGNORECASE | re.ASCII)


def is_cooperative() -> bool:
    return Institution.current().is_cooperative


class DatedBylaws:
    """Read once, for callers that ask about many months. The first rules also stand for the time before them."""

    def __init__(self) -> None:
        self._oldest_first = list(Bylaws.objects.all()) or [Bylaws(since=date.min)]

    def on(self, day: date) -> Bylaws:
        return next((each for each in reversed(self._oldest_first) if each.since <= day), self._oldest_first[0])

    def monthly_in(self, month: date) -> Decimal:
        return self.on(month).monthly_contribution


def numbered(text: str) -> Q:
    """The member with this number, typed as SO-000012, so12 or her old code."""
    text = text.strip()
    if typed := _NUMBER.fullmatch(text):
        return Q(number=f"SO-{int(typed[1]):06}") | Q(old_code=text)
    return Q(old_code__in=[text, text.upper()]) if text else Q(pk=None)


def accounts_of(member_id: int) -> QuerySet[ShareAccount]:
    """The current one first."""
    return ShareAccount.objects.filter(member=member_id).order_by(F("left_on").desc(nulls_first=True), "-pk")


def standing_movements() -> QuerySet[Movement]:
    return Movement.objects.filter(reversed_by=None)


def members_on(day: date) -> QuerySet[ShareAccount]:
    """At the end of a day. One who moved in counts from the date of her balance."""
    openings = standing_movements().filter(kind__in=Movement.OPENINGS, value_date__lte=day)
    return ShareAccount.objects.filter(pk__in=openings.values("account")).exclude(left_on__lte=day)


class Returns(NamedTuple):
    """What a year's leavers have taken, against what the capital at its start allows."""

    capital: Decimal
    percentage: Decimal
    limit: Decimal
    returned: Decimal


def returns_in_the_year(today: date) -> Returns:
    """Balances that moved in during the year count as capital at its start. In a first year, all of it does."""
    movements, in_the_year = standing_movements(), Q(value_date__year=today.year)
    leavings = in_the_year & Q(kind=Movement.Kind.LEAVING)
    at_the_start = movements.filter(~in_the_year | Q(kind=Movement.Kind.MOVE_IN))
    capital = sum_of(at_the_start, "amount") or sum_of(movements.exclude(leavings), "amount")
    percentage = DatedBylaws().on(today).yearly_limit
    return Returns(
        capital, percentage, yearly_limit(capital, percentage), -sum_of(movements.filter(leavings), "amount")
    )
