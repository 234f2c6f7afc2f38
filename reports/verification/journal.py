"""The journal: each entry, and the totals of each currency."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from uuid import UUID

from django.db.models import Sum
from django.utils.translation import gettext as _, gettext_lazy

from formulas.money import ZERO, add_up
from ledger.contracts import balance_kinds
from ledger.findings import Check, Finding, in_journal, mismatch, sum_of
from ledger.models import JournalEntry, JournalLine, LedgerAccount, TillCount, VaultCount


def check_entries(ids: Sequence[UUID]) -> Iterator[Finding]:
    sums = dict(JournalLine.objects.filter(entry__in=ids).values_list("entry").annotate(Sum("amount")))
    wrong = [pk for pk in ids if sums.get(pk) != ZERO]
    for entry in JournalEntry.objects.filter(pk__in=wrong).select_related("receipt").order_by("pk"):
        name = f"{entry.receipt or entry.booked_on.strftime('%d/%m/%Y')} · {entry.memo}"
        texts = list(mismatch(_("Debits less credits"), sums.get(entry.pk, ZERO), ZERO)) or [_("It has no lines.")]
        yield Finding(name, texts[0], entry.receipt.get_absolute_url() if entry.receipt else "")


def _by_the_records(currency: str) -> dict[LedgerAccount, Decimal]:
    """What the journal's control accounts should hold. A debit is positive."""
    totals: dict[LedgerAccount, Decimal] = defaultdict(Decimal)
    for kind in balance_kinds().values():
        for account, amount in kind.control_totals(currency).items():
            totals[account] += amount
    counts = TillCount.objects.filter(currency=currency)
    in_tills = JournalLine.objects.filter(till__isnull=False, till__closed_at=None, entry__currency=currency)
    totals[LedgerAccount.CASH] = sum_of(in_tills, "amount")
    totals[LedgerAccount.CASH_DIFFERENCES] = sum_of(counts, "expected") - sum_of(counts, "counted")
    of_vaults = VaultCount.objects.filter(currency=currency, is_first=False)
    totals[LedgerAccount.CASH_DIFFERENCES] += sum_of(of_vaults, "expected") - sum_of(of_vaults, "counted")
    return totals


def check_totals(currencies: Sequence[str]) -> Iterator[Finding]:
    """These also catch a line in the wrong currency, or one that names no loan, account or till."""
    sums = list(JournalLine.objects.values_list("entry__currency", "account").annotate(Sum("amount")))
    for currency in currencies:
        journal = {account: total for booked_in, account, total in sums if booked_in == currency}
        texts = list(mismatch(_("Debits less credits"), add_up(journal.values()), ZERO))
        for account, expected in _by_the_records(currency).items():
            texts += mismatch(in_journal(account.label), journal.get(account, ZERO), expected)
        yield from (Finding(currency, text) for text in texts)


_ENTRIES_MEANING = gettext_lazy("Debits equal credits.")
ENTRIES = Check("entries", gettext_lazy("Journal entries"), _ENTRIES_MEANING, check_entries, JournalEntry, 2000)
_TOTALS_MEANING = gettext_lazy("The journal balances, and holds what the loans, accounts and tills add up to.")
TOTALS = Check("totals", gettext_lazy("Totals of each currency"), _TOTALS_MEANING, check_totals)
