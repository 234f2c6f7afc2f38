"""Reverse any receipt, through the app that issued it."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.access import require
from core.roles import Role
from ledger.hooks import Reverser, hooks
from ledger.models import Receipt
from ledger.orders import Order, already_posted, check_reason


def reverser_of(receipt: Receipt) -> Reverser | None:
    model = receipt.subject_type.model_class()
    return None if receipt.reverses_id or model is None else hooks.reversers.get(model)


def reverse_receipt(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)
    reverser = reverser_of(receipt)
    if reverser is None:
        raise ValidationError(_("This kind of receipt cannot be reversed. Post the opposite operation instead."))
    return reverser(order=order, receipt=receipt, reason=reason)


def reversal_fingerprint(order: Order, receipt: Receipt) -> str:
    return order.fingerprint("reversal", receipt.pk)


def already_reversed(order: Order, receipt: Receipt) -> Receipt | None:
    """For a reverser that holds its locks: this same request's result, or a refusal if another got there first."""
    if repeated := already_posted(order, reversal_fingerprint(order, receipt)):
        return repeated
    if earlier := Receipt.objects.filter(reverses=receipt).first():
        message = _("Receipt %(number)s was already reversed, by receipt %(reversal)s.")
        raise ValidationError(message % {"number": receipt.number, "reversal": earlier.number})
    return None
