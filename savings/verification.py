"""Work accounts out again from their movements, and name whatever differs from what is stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from core.refusals import problem_text
from formulas.errors import Invalid
from formulas.money import ZERO, add_up, cents, itf
from formulas.savings import Rate
from savings.history import MIRRORS, Entry, entries_of, missing_entries, replay
from savings.models import Movement, SavingsAccount, Scheme
from savings.tariffs import Tariffs


class Difference(NamedTuple):
    """`stored` and `expected` are None where the account cannot be worked out at all."""

    account: SavingsAccount
    what: str
    stored: Decimal | None = None
    expected: Decimal | None = None

    def __str__(self) -> str:
        if self.stored is None:
            return f"{self.account.number}: {self.what}"
        message = _("%(number)s: %(what)s is stored as %(stored)s, and should be %(expected)s.")
        return message % {"number": self.account.number, **self._asdict()}


def differences(accounts: Iterable[SavingsAccount]) -> Iterator[Difference]:
    """Check a chunk of accounts, in a fixed number of queries."""
    by_id = {account.pk: account for account in accounts}
    prefetch_related_objects([each for each in by_id.values() if each.scheme == Scheme.WITHDRAWAL_PLAN], "plan")
    tariffs, entries = Tariffs(account.product_id for account in by_id.values()), entries_of(by_id)
    for account in by_id.values():
        yield from _against_the_engine(account, tariffs.rates(account), entries[account.pk])
    yield from _against_receipts(by_id)
    yield from _against_payers(by_id, entries)


def _dated(kind: str, on: date) -> str:
    return f"{Movement.Kind(kind).label}, {on:%d/%m/%Y},"


def _against_the_engine(account: SavingsAccount, rates: Sequence[Rate], entries: list[Entry]) -> Iterator[Difference]:
    total = add_up(entry.net for entry in entries)
    if account.balance != total:
        yield Difference(account, _("the balance"), account.balance, total)
    elif account.closed_on and total:
        yield Difference(account, _("the balance"), total, ZERO)
    try:
        accrual = replay(account, rates, entries)
    except Invalid as invalid:
        yield Difference(account, problem_text(invalid.problems[0]))
        return
    accrued = cents(accrual.accrued) if account.is_open else ZERO
    if account.accrued != accrued:
        yield Difference(account, _("the accrued interest"), account.accrued, accrued)
    for kind, on, gap in missing_entries(account, accrual, entries):
        stored = add_up(entry.net for entry in entries if (entry.kind, entry.on) == (kind, on))
        yield Difference(account, _dated(kind, on), stored, stored + gap)


def _against_receipts(by_id: dict[int, SavingsAccount]) -> Iterator[Difference]:
    movements = Movement.objects.filter(account__in=list(by_id), receipt__isnull=False).select_related("receipt")
    own = ("account", "kind", "value_date", "amount", "itf", "itf_rate", "reverses")
    for movement in movements.only(*own, "receipt__amount", "receipt__contract"):
        account, receipt = by_id[movement.account_id], movement.receipt
        assert receipt is not None
        what = _dated(movement.kind, movement.value_date)
        expected = receipt.amount if receipt.contract == account.number else -receipt.amount
        if movement.amount != expected:
            yield Difference(account, what, movement.amount, expected)
        tax = itf(movement.taxed, movement.itf_rate or ZERO) * (-1 if movement.reverses_id else 1)
        if movement.itf != tax:
            yield Difference(account, f"ITF: {what}", movement.itf, tax + ZERO)


def _against_payers(by_id: dict[int, SavingsAccount], entries: dict[int, list[Entry]]) -> Iterator[Difference]:
    """What an account received from those linked to it must be what they paid."""
    paid: dict[tuple[int, str, date], Decimal] = defaultdict(lambda: ZERO)
    received = paid.copy()
    payments = Movement.objects.filter(account__linked__in=list(by_id), kind__in=list(MIRRORS))
    for linked_id, kind, on, amount in payments.values_list("account__linked", "kind", "value_date", "amount"):
        assert linked_id is not None
        paid[linked_id, MIRRORS[kind], on] -= amount
    for account_id in by_id:
        for kind, on, net in entries[account_id]:
            if kind in MIRRORS.values():
                received[account_id, kind, on] += net
    for key in sorted({*paid, *received}):
        if paid[key] != received[key]:
            yield Difference(by_id[key[0]], _dated(*key[1:]), received[key], paid[key])
