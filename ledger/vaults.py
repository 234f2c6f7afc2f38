"""A branch's vault: what it holds, its counts, and its cash to and from the bank."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy, gettext_noop

from core.access import require
from core.confirming import Confirmed, confirm
from core.models import Branch, Controls, Role, Staff
from core.money import Currency, format_money
from core.numbering import take_numbers
from core.trail import audit
from formulas.money import ZERO
from ledger.cash import check_coins
from ledger.denominations import Counted
from ledger.journal import BookingLine, write_entries
from ledger.models import Channel, JournalEntry, JournalLine, LedgerAccount, Receipt, VaultCount
from ledger.orders import Order, already_posted
from ledger.posting import Posting, ReceiptLine, post


def vault_lines(branch: Branch) -> QuerySet[JournalLine]:
    return JournalLine.objects.filter(account=LedgerAccount.VAULT, entry__branch=branch)


def vault_held(branch: Branch) -> dict[str, Decimal]:
    sums = dict(vault_lines(branch).values_list("entry__currency").annotate(Sum("amount")))
    return {currency: sums.get(currency, ZERO) for currency in Currency.values}


def lock_vault(branch: Branch) -> None:
    """After any till, and before the series of receipts."""
    take_numbers(f"vault-{branch.code}", 0)


def check_vault_gives(branch: Branch, amounts: Mapping[str, Decimal], field: str | None = None) -> None:
    """It does not say how much there is: a teller need not know."""
    lock_vault(branch)
    if any(amount > 0 for amount in amounts.values()) and Controls.current().guards_vault:
        held = vault_held(branch)
        message = _("The vault does not hold that much. A supervisor can count it, or bring cash from the bank.")
        if short := {field or each: message for each, amount in amounts.items() if amount > max(held[each], ZERO)}:
            raise ValidationError(short)


@transaction.atomic
def move_bank_cash(*, order: Order, currency: str, amount: Decimal) -> Receipt:
    """A positive amount comes from the bank into the vault of the supervisor's branch."""
    require(order.staff, Role.SUPERVISOR)
    check_coins({currency: amount}, "amount")
    branch, order = order.staff.branch, replace(order, channel=Channel.TRANSFER).asking("bank", currency, amount)
    lock_vault(branch)
    if repeated := already_posted(order):
        return repeated
    check_vault_gives(branch, {currency: -amount}, "amount")
    receipt = post(
        Posting(
            order=order,
            kind=Receipt.Kind.FROM_BANK if amount > 0 else Receipt.Kind.TO_BANK,
            value_date=order.today,
            currency=currency,
            amount=-amount,
            lines=[BookingLine(LedgerAccount.VAULT, amount)],
            subject=branch,
            items=[ReceiptLine(gettext_lazy("Cash"), abs(amount))],
        )
    )
    audit.record(
        order.staff, gettext_noop("Moved cash with the bank"), receipt, after={"currency": currency, "amount": amount}
    )
    return receipt


def _book(count: VaultCount) -> tuple[JournalEntry, list[BookingLine]]:
    day, other = (
        timezone.localdate(count.counted_at),
        LedgerAccount.OPENING if count.is_first else LedgerAccount.CASH_DIFFERENCES,
    )
    entry = JournalEntry(
        branch=count.branch, booked_on=day, value_date=day, currency=count.currency, memo="Arqueo de bóveda"
    )
    return entry, [BookingLine(LedgerAccount.VAULT, count.difference), BookingLine(other, -count.difference)]


@transaction.atomic
def count_vault(
    *, staff: Staff, branch: Branch, counted: Counted, reason: str, now: datetime, confirmed: Confirmed = None
) -> list[VaultCount]:
    require(staff, Role.SUPERVISOR)
    if branch.pk != staff.branch_id and not staff.sees_all_branches:
        raise PermissionDenied
    check_coins(counted.amounts)
    lock_vault(branch)
    from_the_bank = vault_lines(branch).filter(entry__receipt__kind=Receipt.Kind.FROM_BANK)
    is_first = not (VaultCount.objects.filter(branch=branch).exists() or from_the_bank.exists())
    common = {"branch": branch, "staff": staff, "counted_at": now, "is_first": is_first, "reason": reason}
    counts = [
        VaultCount(
            currency=each, expected=held, counted=counted.amounts[each], pieces=counted.pieces.get(each, {}), **common
        )
        for each, held in vault_held(branch).items()
    ]
    if not is_first and (gaps := ", ".join(format_money(c.difference, c.currency) for c in counts if c.difference)):
        if not reason.strip():
            message = _("The count differs from the books by %(gaps)s. Count again, or give the reason.")
            raise ValidationError({"reason": message % {"gaps": gaps}})
        question = _("The count differs from the books by %(gaps)s.") % {"gaps": gaps}
        confirm(confirmed, f"difference:{gaps}", question, _("I have counted again. Book the difference."))
    VaultCount.objects.bulk_create(counts)
    write_entries(map(_book, counts))
    before = {count.currency: count.expected for count in counts if count.difference}
    audit.record(
        staff, gettext_noop("Counted a vault"), branch, before=before, after={**counted.amounts, "reason": reason}
    )
    return counts
