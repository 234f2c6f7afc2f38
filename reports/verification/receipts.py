"""Receipts, against their movements and their journal entries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import F
from django.utils.translation import gettext as _, gettext_lazy

from formulas.money import ZERO, add_up
from ledger.cash import in_cash, in_cash_each
from ledger.contracts import balance_kinds
from ledger.findings import Check, Finding, in_journal, mismatch
from ledger.models import Channel, JournalLine, LedgerAccount, Receipt

MONEY_ACCOUNTS = (LedgerAccount.CASH, LedgerAccount.ROUNDING, LedgerAccount.BANK)
# An account, the currency of its entry, and its till.
Booked = dict[tuple[str, str, int | None], Decimal]


def check_receipts(ids: Sequence[int]) -> Iterator[Finding]:
    booked: dict[int, Booked] = defaultdict(lambda: defaultdict(Decimal))
    lines = JournalLine.objects.filter(entry__receipt__in=ids, account__in=MONEY_ACCOUNTS)
    for receipt_id, account, currency, till_id, amount in lines.values_list(
        "entry__receipt", "account", "entry__currency", "till", "amount"
    ):
        booked[receipt_id][account, currency, till_id] += amount
    receipts = Receipt.objects.filter(pk__in=ids).only("number", "currency", "amount", "channel", "till", "rounding")
    chunk = list(receipts.annotate(reversed_amount=F("reverses__amount")).order_by("pk"))
    moved: dict[int, Decimal] = defaultdict(Decimal)
    for kind in balance_kinds().values():
        for receipt_id, money in kind.money_of(chunk).items():
            moved[receipt_id] += money
    for receipt in chunk:
        texts = list(mismatch(_("Amount, by its movements"), receipt.amount, moved.get(receipt.pk, receipt.amount)))
        texts += _against_the_journal(receipt, booked[receipt.pk])
        if receipt.reversed_amount is not None:
            texts += mismatch(_("Amount, by the receipt that it reverses"), receipt.amount, -receipt.reversed_amount)
        elif receipt.channel == Channel.CASH:
            texts += mismatch(_("Cash rounding"), receipt.rounding, _rounding_due(receipt))
        yield from (Finding(receipt.number, text, receipt.get_absolute_url()) for text in texts)


def _rounding_due(receipt: Receipt) -> Decimal:
    """On the total or, where a group's members were each handed their own, on each line."""
    whole = in_cash(receipt.amount, receipt.currency).rounding
    if receipt.rounding == whole or receipt.amount > 0:
        return whole
    shares = [-Decimal(item["amount"]) for item in receipt.items]
    return in_cash_each(shares, receipt.currency).rounding if add_up(shares) == receipt.amount else whole


def _against_the_journal(receipt: Receipt, booked: Booked) -> Iterator[str]:
    expected: Booked = {(LedgerAccount.ROUNDING, receipt.currency, None): receipt.rounding}
    if receipt.channel == Channel.CASH:
        expected[LedgerAccount.CASH, receipt.currency, receipt.till_id] = receipt.cash_in
    elif receipt.channel == Channel.TRANSFER:
        expected[LedgerAccount.BANK, receipt.currency, None] = receipt.amount
    for key in {**expected, **booked}:
        if booked.get(key, ZERO) != expected.get(key, ZERO):
            what = in_journal(f"{LedgerAccount(key[0]).label} ({key[1]})")
            yield from mismatch(what, booked.get(key, ZERO), expected.get(key, ZERO))


_MEANING = gettext_lazy("Each amount agrees with its movements, and with the cash or the transfer that was booked.")
RECEIPTS = Check("receipts", gettext_lazy("Receipts"), _MEANING, check_receipts, Receipt, 2000)
