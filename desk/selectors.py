"""What the search box finds, and what a member has and owes, across every kind of contract."""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _
from djmoney.money import Money

from core.models import Branch
from core.money import Currency
from ledger.contracts import Hit, Holdings, Total, kinds
from ledger.models import Receipt
from members.search import find_members


def _receipt_numbers(text: str) -> list[str]:
    """`1-57` is 001-00000057, and `57` is that receipt of any branch. Eight digits alone are a DNI."""
    typed = re.fullmatch(r"(?:(\w{1,4}) ?- ?([0-9]{1,8})|([0-9]{1,7}))", text, re.ASCII)
    if not typed:
        return []
    codes = (
        [typed[1].upper(), typed[1].lstrip("0").zfill(3)] if typed[1] else Branch.objects.values_list("code", flat=True)
    )
    return [f"{code}-{int(typed[2] or typed[3]):08}" for code in codes]


def find(text: str, limit: int) -> list[Hit]:
    """Contracts, receipts and members, in any branch."""
    members = [
        Hit(each.name, f"{each.document} · {each.branch}", each.get_absolute_url(), by_name=True)
        for each in find_members(text, limit)
    ]
    # A kind that is found by name may take half the list, or whatever the members leave free.
    hits = [hit for kind in kinds() for hit in kind.find(text, max(limit // 2, limit - len(members)))]
    for receipt in Receipt.objects.filter(number__in=_receipt_numbers(text)):
        hits.append(Hit(f"{_('Receipt')} {receipt.number}", receipt.holder, receipt.get_absolute_url()))
    return sorted([*hits, *members], key=lambda hit: hit.by_name)[:limit]


def totals_of(sections: Iterable[Holdings]) -> dict[Total, list[Money]]:
    """Each figure, in each currency in which it is not zero."""
    sums: dict[tuple[Total, str], Decimal] = defaultdict(Decimal)
    for section in sections:
        for total, money in section.amounts:
            sums[total, money.currency.code] += money.amount
    return {total: [Money(sums[total, code], code) for code in Currency.values if sums[total, code]] for total in Total}
