"""A movement of share capital as one part of a receipt, beside those of the member's other contracts."""

from collections.abc import Sequence
from typing import assert_never

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_noop

from core.trail import audit
from ledger.joint import Part
from ledger.models import Receipt
from shares.booking.journal_lines import lines_of
from shares.booking.receipt_lines import items_of, notes_of
from shares.models import Movement, ShareAccount

Kind = Movement.Kind
SAVED_COLUMNS: Sequence[str] = ("balance", "status", "left_on", "old_code")


def load_account(pk: int, *, lock: bool) -> ShareAccount:
    accounts = ShareAccount.objects.select_for_update(no_key=True) if lock else ShareAccount.objects.all()
    return accounts.get(pk=pk)


def check_active(account: ShareAccount) -> None:
    if not account.is_active:
        raise ValidationError(_("%(name)s is no longer a member.") % {"name": account.member.name})


def action_of(kind: Movement.Kind) -> str:
    match kind:
        case Kind.ADMISSION:
            return gettext_noop("Admitted a member")
        case Kind.MOVE_IN:
            return gettext_noop("Brought a member's share capital in")
        case Kind.CONTRIBUTION:
            return gettext_noop("Took a contribution")
        case Kind.LEAVING:
            return gettext_noop("Settled a member who leaves")
    assert_never(kind)


def stage(movement: Movement, reason: str = "") -> Part:
    account = movement.account
    account.balance += movement.amount

    def save(receipt: Receipt) -> None:
        movement.account, movement.receipt = account, receipt
        movement.save()
        account.save(update_fields=SAVED_COLUMNS)
        after = {"receipt": receipt.number, "amount": abs(movement.amount), **({"reason": reason} if reason else {})}
        audit.record(receipt.staff, action_of(Kind(movement.kind)), account, after=after)

    return Part(lines_of(movement, account.number), items_of(movement), notes_of(account), save)
