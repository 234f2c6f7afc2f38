"""What pages and other apps ask about term deposits."""

import re
from collections.abc import Collection
from datetime import date

from django.db.models import F, Q, QuerySet

from core.money import format_money
from core.storage.compiled import CompiledQuery
from deposits.models import TermDeposit
from ledger.contracts import Pledgeable
from products.models import Product

_NUMBER = re.compile(r"PF[-\s]?0*(\d{1,12})", re.IGNORECASE | re.ASCII)


def deposit_products() -> QuerySet[Product]:
    return Product.objects.with_tariff().filter(kind=Product.Kind.DEPOSIT)


_A_DEPOSIT_PRODUCT = CompiledQuery(lambda: deposit_products().order_by().values_list("pk")[:1])


def takes_deposits() -> bool:
    return bool(_A_DEPOSIT_PRODUCT.all())


def numbered(text: str) -> Q:
    """The deposit with this number, typed as PF-000012, pf12 or its old code."""
    text = text.strip()
    if typed := _NUMBER.fullmatch(text):
        return Q(number=f"PF-{int(typed[1]):06}") | Q(old_code=text)
    return Q(old_code__in=[text, text.upper()]) if text else Q(pk=None)


@CompiledQuery
def deposits_of(member_id: int) -> QuerySet[TermDeposit]:
    """Open ones first."""
    deposits = TermDeposit.objects.filter(member=member_id).select_related("product")
    return deposits.order_by(F("closed_on").desc(nulls_first=True), "matures_on")


def deposits_behind(day: date) -> QuerySet[TermDeposit]:
    """Those that pay into one account come together, so that its credits are made in the order of their dates."""
    return TermDeposit.objects.filter(next_payout_on__lte=day).order_by("account", "pk")


def maturing_by(day: date) -> QuerySet[TermDeposit]:
    """With those that have matured, and wait for their holder."""
    statuses = (TermDeposit.Status.ACTIVE, TermDeposit.Status.MATURED)
    return TermDeposit.objects.filter(status__in=statuses, matures_on__lte=day).order_by("status", "matures_on", "pk")


def paying_into(number: str, day: date) -> list[str]:
    live = TermDeposit.objects.filter(account__number=number, status=TermDeposit.Status.ACTIVE)
    return list(live.order_by("pk").values_list("number", flat=True))


def pledgeable(member_ids: Collection[int], currency: str, *, lock: bool = False) -> list[Pledgeable]:
    deposits = TermDeposit.objects.select_for_update(no_key=True) if lock else TermDeposit.objects.all()
    return [
        Pledgeable(
            each.number,
            f"{each.number} · {each.member} · {format_money(each.balance, currency)}",
            each.balance,
            each.matures_on if each.status == TermDeposit.Status.ACTIVE else None,
        )
        for each in deposits.filter(member__in=member_ids, currency=currency, closed_on=None).order_by("pk")
    ]
