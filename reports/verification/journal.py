"""The journal: each entry, and the totals of each currency."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from formulas.money import ZERO, add_up
from ledger.accounts import Account
from ledger.models import JournalEntry, JournalLine, TillCount
from loans.models import Loan
from reports.verification.findings import Finding, in_journal, mismatch
from savings.models import Movement, SavingsAccount


def check_entries(ids: Sequence[UUID]) -> Iterator[Finding]:
    sums = dict(JournalLine.objects.filter(entry__in=ids).values_list("entry").annotate(Sum("amount")))
    wrong = [pk for pk in ids if sums.get(pk) != ZERO]
    for entry in JournalEntry.objects.filter(pk__in=wrong).select_related("receipt").order_by("pk"):
        name = f"{entry.receipt or entry.booked_on.strftime('%d/%m/%Y')} · {entry.memo}"
        texts = list(mismatch(_("Debits less credits"), sums.get(entry.pk, ZERO), ZERO)) or [_("It has no lines.")]
        yield Finding(name, texts[0], entry.receipt.get_absolute_url() if entry.receipt else "")


def _total(records: QuerySet[Any], field: str) -> Decimal:
    total: Decimal = records.aggregate(total=Sum(field, default=ZERO))["total"]
    return total


def _by_the_records(currency: str) -> dict[Account, Decimal]:
    """What the journal's control accounts should hold. A debit is positive."""
    loans, counts = Loan.objects.filter(currency=currency), TillCount.objects.filter(currency=currency)
    interest = Movement.objects.filter(account__currency=currency, kind=Movement.Kind.INTEREST)
    in_tills = JournalLine.objects.filter(till__isnull=False, till__closed_at=None, entry__currency=currency)
    return {
        Account.LOANS: _total(loans, "balance"),
        Account.WRITE_OFFS: _total(loans, "written_off"),
        Account.RECOVERIES: -_total(loans, "recovered"),
        Account.OWED_TO_CLIENTS: -_total(loans, "owed_to_client"),
        Account.SAVINGS: -_total(SavingsAccount.objects.filter(currency=currency), "balance"),
        Account.SAVINGS_INTEREST: _total(interest, "amount"),
        Account.CASH: _total(in_tills, "amount"),
        Account.CASH_DIFFERENCES: _total(counts, "expected") - _total(counts, "counted"),
    }


def check_totals(currencies: Sequence[str]) -> Iterator[Finding]:
    """These also catch a line in the wrong currency, or one that names no loan, account or till."""
    sums = list(JournalLine.objects.values_list("entry__currency", "account").annotate(Sum("amount")))
    for currency in currencies:
        journal = {account: total for booked_in, account, total in sums if booked_in == currency}
        texts = list(mismatch(_("Debits less credits"), add_up(journal.values()), ZERO))
        for account, expected in _by_the_records(currency).items():
            texts += mismatch(in_journal(account.label), journal.get(account, ZERO), expected)
        yield from (Finding(currency, text) for text in texts)
