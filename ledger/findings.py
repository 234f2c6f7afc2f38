"""What `verify` reports, and how it words it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Model, QuerySet, Sum
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.money import Currency, format_amount
from formulas.errors import Invalid
from formulas.money import ZERO, add_up
from ledger.journal import BookingLine
from ledger.models import JournalLine, LedgerAccount

# What working out a damaged record can raise.
UNREADABLE = (Invalid, ArithmeticError, AssertionError, LookupError, TypeError, ValueError)


class Finding(NamedTuple):
    record: str
    text: str
    url: str = ""


class Check(NamedTuple):
    """A stage of `verify`. It gets its model's ids a chunk at a time; with no model, all its `subjects`."""

    name: str  # It is stored, so it never changes.
    label: StrOrPromise
    meaning: StrOrPromise
    findings: Callable[[Sequence[Any]], Iterator[Finding]]
    model: type[Model] | None = None
    chunk_size: int = 0
    subjects: Callable[[], Collection[str]] = lambda: Currency.values


def unreadable(error: Exception) -> str:
    return _("It cannot be recomputed: %(error)s") % {"error": repr(error)}


def sum_of(records: QuerySet[Any], field: str) -> Decimal:
    return records.aggregate(total=Sum(field, default=ZERO))["total"]


def mismatch(what: StrOrPromise, stored: Decimal, expected: Decimal) -> Iterator[str]:
    if stored != expected:
        figures = {"what": what, "stored": format_amount(stored), "expected": format_amount(expected)}
        yield _("%(what)s: %(stored)s is recorded, and it should be %(expected)s.") % figures


def in_journal(account: StrOrPromise) -> str:
    return _("Journal, %(account)s") % {"account": account}


def journal_of(numbers: Sequence[str]) -> dict[str, dict[str, Decimal]]:
    """What the journal holds for each of these contracts, by ledger account."""
    found: dict[str, dict[str, Decimal]] = {number: {} for number in numbers}
    lines = JournalLine.objects.filter(contract__in=numbers)
    for number, account, total in lines.values_list("contract", "account").annotate(Sum("amount")):
        found[number][account] = total
    return found


def journal_differences(
    booked: dict[str, Decimal], lines: Sequence[BookingLine], accounts: Sequence[LedgerAccount]
) -> Iterator[str]:
    """One contract's part of the journal, against the lines that its movements should have put there."""
    for account in accounts:
        expected = add_up(line.amount for line in lines if line.account == account)
        yield from mismatch(in_journal(account.label), booked.get(account, ZERO), expected)
