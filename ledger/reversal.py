"""Reverse any receipt, through the kind of contract that owns it."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.authorizations.services import Grant
from core.models import Authorization
from core.money import format_money
from core.needs import Need, NeedsSupervisor
from core.numbering import take_numbers
from core.trail import audit
from ledger.contracts import owner_of
from ledger.journal import BookingLine
from ledger.models import LedgerAccount, Receipt
from ledger.orders import Order, already_posted, check_reason
from ledger.posting import post, reversal_of
from ledger.vaults import check_vault_gives

_OWNERLESS = (Receipt.Kind.INCOME, Receipt.Kind.EXPENSE, Receipt.Kind.FROM_BANK, Receipt.Kind.TO_BANK)
_MONEY_ACCOUNTS = (LedgerAccount.CASH, LedgerAccount.ROUNDING, LedgerAccount.BANK)


def is_reversible(receipt: Receipt) -> bool:
    if receipt.reverses_id:
        return False
    return owner.is_reversible(receipt) if (owner := owner_of(receipt)) else receipt.kind in _OWNERLESS


def reverse_receipt(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """A teller can only ask for it."""
    require(order.staff, *COUNTER)
    check_reason(reason)
    if not is_reversible(receipt):
        raise ValidationError(_("This kind of receipt cannot be reversed. Post the opposite operation instead."))
    order = order.asking("reversal", receipt.pk)
    if not order.staff.is_supervisor:
        already_reversed(order, receipt)
        raise NeedsSupervisor(_("Only a supervisor can reverse a receipt."), _need(order, receipt, reason))
    reverse = owner.reverse if (owner := owner_of(receipt)) else _reverse_ownerless
    return reverse(order=order, receipt=receipt, reason=reason)


def _need(order: Order, receipt: Receipt, reason: str) -> Need:
    return Need(
        kind=Authorization.Kind.REVERSAL,
        subject=receipt,
        fingerprint=order.fingerprint,
        details=[
            (receipt.get_kind_display(), format_money(receipt.total, receipt.currency)),
            (_("Holder"), f"{receipt.holder} {receipt.contract}"),
            (_("Reason"), reason),
        ],
        action=reverse_as_granted,
        arguments={"receipt_id": receipt.pk, "reason": reason},
    )


def reverse_as_granted(grant: Grant, *, receipt_id: int, reason: str) -> str:
    order = Order(
        staff=grant.staff, key=f"granted:{grant.authorization.pk}", today=grant.today, confirmed=grant.confirmed
    )
    return reverse_receipt(order=order, receipt=Receipt.objects.get(pk=receipt_id), reason=reason).get_absolute_url()


@transaction.atomic
def _reverse_ownerless(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    take_numbers("ownerless-reversals", 0)  # There is no contract to lock.
    if repeated := already_reversed(order, receipt):
        return repeated
    booked = receipt.entry.lines.exclude(account__in=_MONEY_ACCOUNTS)
    lines = [BookingLine(LedgerAccount(line.account), -line.amount, detail=line.detail) for line in booked]
    if receipt.kind == Receipt.Kind.FROM_BANK:
        check_vault_gives(receipt.branch, {receipt.currency: receipt.total}, "reason")
    reversal = post(reversal_of(receipt, order=order, lines=lines, reason=reason))
    audit.record(
        order.staff, gettext_noop("Reversed a receipt"), receipt, after={"receipt": reversal.number, "reason": reason}
    )
    return reversal


def already_reversed(order: Order, receipt: Receipt) -> Receipt | None:
    """Call it with the contract locked. It gives this same request's result, or refuses if another was first."""
    if repeated := already_posted(order):
        return repeated
    if earlier := Receipt.objects.filter(reverses=receipt).first():
        message = _("Receipt %(number)s was already reversed, by receipt %(reversal)s.")
        raise ValidationError(message % {"number": receipt.number, "reversal": earlier.number})
    return None
