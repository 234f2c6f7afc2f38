"""Tills: the float and the receipts of each, against its count and the journal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext as _, gettext_lazy

from core.money import Currency
from formulas.money import ZERO
from ledger.findings import Check, Finding, in_journal, mismatch
from ledger.models import JournalLine, LedgerAccount, Receipt, Till


def check_tills(ids: Sequence[int]) -> Iterator[Finding]:
    held: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    due = held.copy()
    lines = JournalLine.objects.filter(till__in=ids)
    for till_id, currency, total in lines.values_list("till", "entry__currency").annotate(Sum("amount")):
        held[till_id, currency] = total
    receipts = Receipt.objects.filter(till__in=ids).values_list("till", "currency")
    for till_id, currency, amount, rounding in receipts.annotate(Sum("amount"), Sum("rounding")):
        due[till_id, currency] = amount - rounding

    # Only the opening and the count move a till's cash with no receipt, and both do it with the vault.
    unreceipted = list(lines.filter(entry__receipt=None).values_list("entry", "till", "entry__currency", "amount"))
    vault_lines = JournalLine.objects.filter(entry__in=[line[0] for line in unreceipted], account=LedgerAccount.VAULT)
    vault, returned = dict(vault_lines.values_list("entry", "amount")), {}
    for entry_id, till_id, currency, amount in unreceipted:
        if amount > 0:
            due[till_id, currency] -= vault.get(entry_id, ZERO)
        else:
            returned[till_id, currency] = vault.get(entry_id, ZERO)

    for till in Till.objects.filter(pk__in=ids).select_related("staff").prefetch_related("counts").order_by("pk"):
        counts = {count.currency: count for count in till.counts.all()}
        for currency in Currency.values:
            key = till.pk, currency
            texts = list(
                mismatch(in_journal(LedgerAccount.CASH.label), held[key], ZERO if till.closed_at else due[key])
            )
            if count := counts.get(currency):
                texts += mismatch(_("Cash expected at the count"), count.expected, due[key])
                texts += mismatch(_("Cash counted"), count.counted, returned.get(key, count.counted))
            yield from (Finding(f"{till} · {currency}", text, till.get_absolute_url()) for text in texts)


_MEANING = gettext_lazy("The float and the receipts agree with the count and with the journal.")
TILLS = Check("tills", gettext_lazy("Tills"), _MEANING, check_tills, Till, 100)
