"""What other pages ask about savings."""

import re

from django.db.models import F, Q, QuerySet

from members.models import Member
from savings.models import SavingsAccount

_NUMBER = re.compile(r"AH[-\s]?0*(\d{1,12})", re.IGNORECASE | re.ASCII)


def accounts_of(member: Member) -> QuerySet[SavingsAccount]:
    """Open accounts first."""
    return member.savings_accounts.select_related("product").order_by(F("closed_on").desc(nulls_first=True), "pk")


def numbered(text: str) -> Q:
    """The account with this number, typed as AH-000012, ah12 or its old code."""
    text = text.strip()
    if typed := _NUMBER.fullmatch(text):
        return Q(number=f"AH-{int(typed[1]):06}") | Q(old_code=text)
    return Q(old_code__in=[text, text.upper()]) if text else Q(pk=None)
