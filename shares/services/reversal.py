"""Reverse a receipt of a share account, with the parts that other contracts had in it."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.trail import audit
from ledger.contracts import kinds
from ledger.joint import Part, collecting_kinds
from ledger.journal import negated
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import reversal_of
from ledger.reversal import already_reversed
from shares.booking.draft import SAVED_COLUMNS, load_account
from shares.booking.journal_lines import lines_of
from shares.booking.save import post_parts
from shares.models import Movement, ShareAccount
from shares.selectors import accounts_of, standing_movements

Status = ShareAccount.Status


def _stage_undoing(account: ShareAccount, movement: Movement, reason: str) -> Part:
    name = {"name": account.member.name}
    if movement.kind == Movement.Kind.LEAVING:
        if accounts_of(account.member_id).filter(pk__gt=account.pk).exclude(status=Status.ANNULLED).exists():
            raise ValidationError(_("%(name)s has been admitted again since. Reverse that first.") % name)
        account.status, account.left_on = Status.ACTIVE, None
    elif not account.is_active:
        raise ValidationError(_("%(name)s has left since. Reverse that first.") % name)
    elif movement.kind in Movement.OPENINGS:
        if standing_movements().filter(account=account).exclude(pk=movement.pk).exists():
            raise ValidationError(_("%(name)s has made contributions since. Reverse those first.") % name)
        account.status, account.left_on, account.old_code = Status.ANNULLED, movement.value_date, ""
    account.balance -= movement.amount

    def save(reversal: Receipt) -> None:
        movement.reversed_by = reversal
        movement.save(update_fields=["reversed_by"])
        account.save(update_fields=SAVED_COLUMNS)
        after = {"receipt": movement.receipt.number, "reason": reason}
        audit.record(reversal.staff, gettext_noop("Reversed a movement of share capital"), account, after=after)

    return Part(negated(lines_of(movement, account.number)), [], [], save)


@transaction.atomic
def reverse_receipt_of_shares(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Reach it through `ledger.reversal.reverse_receipt`, which checks who asks."""
    account = load_account(receipt.subject_id, lock=True)
    if repeated := already_reversed(order, receipt):
        return repeated
    parts = [_stage_undoing(account, movement, reason) for movement in Movement.objects.filter(receipt=receipt)]
    is_joint = receipt.kind in (Receipt.Kind.JOINT_PAYMENT, Receipt.Kind.LEAVING)
    if is_joint:
        parts += [part for kind in collecting_kinds() if (part := kind.stage_undoing(order, receipt, reason))]
    lines, notes = [line for part in parts for line in part.lines], [note for part in parts for note in part.notes]
    reversal = post_parts(reversal_of(receipt, order=order, lines=lines, reason=reason, notes=notes), parts)
    for kind in kinds() if is_joint else ():
        kind.check_joint_reversal(receipt)
    return reversal
