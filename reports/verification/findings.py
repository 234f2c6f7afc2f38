from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.money import format_amount


class Finding(NamedTuple):
    record: str
    text: str
    url: str = ""


def mismatch(what: StrOrPromise, stored: Decimal, expected: Decimal) -> Iterator[str]:
    if stored != expected:
        figures = {"what": what, "stored": format_amount(stored), "expected": format_amount(expected)}
        yield _("%(what)s: %(stored)s is recorded, and it should be %(expected)s.") % figures


def in_journal(account: StrOrPromise) -> str:
    return _("Journal, %(account)s") % {"account": account}
