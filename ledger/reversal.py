"""Reverse any receipt, through the kind of contract that owns it."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.access import require
from core.models import Role
from ledger.contracts import owner_of
from ledger.models import Receipt
from ledger.orders import Order, already_posted, check_reason


def reverse_receipt(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)
    owner = owner_of(receipt)
    if owner is None or receipt.reverses_id:
        raise ValidationError(_("This kind of receipt cannot be reversed. Post the opposite operation instead."))
    return owner.reverse(order=order.asking("reversal", receipt.pk), receipt=receipt, reason=reason)


def already_reversed(order: Order, receipt: Receipt) -> Receipt | None:
    """Call it with the contract locked. It gives this same request's result, or refuses if another was first."""
    if repeated := already_posted(order):
        return repeated
    if earlier := Receipt.objects.filter(reverses=receipt).first():
        message = _("Receipt %(number)s was already reversed, by receipt %(reversal)s.")
        raise ValidationError(message % {"number": receipt.number, "reversal": earlier.number})
    return None
