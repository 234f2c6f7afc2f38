"""Loans and savings accounts, against the engine and against the journal."""

from collections.abc import Iterator, Sequence

from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from formulas.money import ZERO
from ledger.accounts import Account
from ledger.models import JournalLine
from loans import verification as loans
from reports.verification.findings import Finding, in_journal, mismatch
from savings import verification as savings
from savings.models import Movement, SavingsAccount


def check_loans(ids: Sequence[int]) -> Iterator[Finding]:
    for number, text in loans.differences(ids):
        yield Finding(number, text, reverse("loans:detail", args=[number]))


def check_accounts(ids: Sequence[int]) -> Iterator[Finding]:
    accounts = list(SavingsAccount.objects.filter(pk__in=ids).order_by("pk"))
    yield from _recomputed(accounts)
    lines = JournalLine.objects.filter(contract__in=[account.number for account in accounts])
    sums = lines.values_list("contract", "account").annotate(Sum("amount"))
    journal = {(number, ledger_account): -total for number, ledger_account, total in sums}
    taxes = dict(Movement.objects.filter(account__in=ids).values_list("account").annotate(Sum("itf")))
    for account in accounts:
        for booked_in, expected in ((Account.SAVINGS, account.balance), (Account.ITF, taxes.get(account.pk, ZERO))):
            for text in mismatch(in_journal(booked_in.label), journal.get((account.number, booked_in), ZERO), expected):
                yield Finding(account.number, text, account.get_absolute_url())


def _recomputed(accounts: list[SavingsAccount]) -> Iterator[Finding]:
    """An account that is too damaged to work out must not hide the rest of its chunk."""
    try:
        found = [(each.account, str(each)) for each in savings.differences(accounts)]
    except loans.UNREADABLE as error:
        if len(accounts) > 1:
            yield from (finding for account in accounts for finding in _recomputed([account]))
            return
        found = [(accounts[0], _("It cannot be recomputed: %(error)s") % {"error": repr(error)})]
    for account, text in found:
        yield Finding(account.number, text.removeprefix(f"{account.number}: "), account.get_absolute_url())
