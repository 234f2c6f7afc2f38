"""The one search box: members, groups, loans, savings accounts and receipts, in any branch."""

from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from groups.models import Group
from groups.queries import matching
from ledger.models import Receipt
from loans.search import with_number
from members.search import find_members
from savings.models import SavingsAccount
from savings.queries import numbered

LONGEST_QUERY = 100
SUGGESTIONS = 8
RESULTS = 40


class Hit(NamedTuple):
    title: str
    detail: str
    url: str


def _contracts(text: str) -> list[Hit]:
    loans = with_number(text).select_related("member", "product").defer("terms", "state")
    accounts = SavingsAccount.objects.filter(numbered(text)).select_related("member", "product")
    hits = [
        Hit(f"{each.number} · {each.product}", each.member.name, each.get_absolute_url())
        for found in (loans, accounts)
        for each in found
    ]
    receipts = Receipt.objects.filter(number=text)
    return hits + [Hit(f"{_('Receipt')} {each.number}", each.holder, each.get_absolute_url()) for each in receipts]


def _groups(text: str, limit: int) -> list[Hit]:
    groups = Group.objects.filter(matching(text)).select_related("branch").order_by("search_name")[:limit]
    return [Hit(each.name, f"{_('Group')} {each.number} · {each.branch}", each.get_absolute_url()) for each in groups]


def find(text: str, limit: int) -> list[Hit]:
    members = [
        Hit(each.name, f"{each.document} · {each.branch}", each.get_absolute_url())
        for each in find_members(text, limit)
    ]
    # Groups may take half the list, or whatever the members leave free.
    return [*_contracts(text), *_groups(text, max(limit // 2, limit - len(members))), *members][:limit]


@allow(*EVERYONE)
def search(request: StaffRequest) -> HttpResponse:
    """Enter on a single match opens it."""
    text = " ".join(request.GET.get("q", "").replace("\0", "").split())[:LONGEST_QUERY]
    limit = SUGGESTIONS if request.htmx else RESULTS
    hits = find(text, limit + 1) if text else []
    if len(hits) == 1 and not request.htmx:
        return redirect(hits[0].url)
    context = {"text": text, "hits": hits[:limit], "more": len(hits) > limit}
    return render(request, "operations/hits.html" if request.htmx else "operations/search.html", context)
