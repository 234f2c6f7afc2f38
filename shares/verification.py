"""Add each member's movements up again, and name whatever differs from what is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from formulas.money import add_up
from ledger.findings import Finding, journal_differences, journal_of, mismatch
from ledger.models import LedgerAccount, Receipt
from shares.booking.journal_lines import lines_of
from shares.models import Movement, ShareAccount
from shares.selectors import standing_movements

_OWN_ACCOUNTS = (LedgerAccount.SHARE_CAPITAL, LedgerAccount.ADMISSION_FEES)


def differences(ids: Sequence[int]) -> Iterator[Finding]:
    accounts, movements = list(ShareAccount.objects.filter(pk__in=ids).order_by("pk")), defaultdict(list)
    for movement in standing_movements().filter(account__in=ids):
        movements[movement.account_id].append(movement)
    journal = journal_of([account.number for account in accounts])
    for account in accounts:
        own = movements[account.pk]
        texts = list(mismatch(_("Share capital"), account.balance, add_up(each.amount for each in own)))
        has_stayed = bool(own) and not any(each.kind == Movement.Kind.LEAVING for each in own)
        if (account.is_active, account.left_on is None) != (has_stayed, has_stayed):
            texts.append(_("Its status does not agree with its movements."))
        lines = [line for each in own for line in lines_of(each, account.number)]
        texts += journal_differences(journal[account.number], lines, _OWN_ACCOUNTS)
        yield from (Finding(account.number, text, account.get_absolute_url()) for text in texts)


def money_of(receipts: Sequence[Receipt]) -> dict[int, Decimal]:
    moved = Movement.objects.filter(receipt__in=receipts).values_list("receipt", "amount", "fee")
    return {receipt_id: amount + fee for receipt_id, amount, fee in moved}
