"""The words and figures of a share account's receipts."""

from typing import assert_never

from django.utils.translation import gettext_lazy as _

from core.money import format_money
from ledger.posting import ReceiptLine
from shares.models import CURRENCY, Movement, ShareAccount

Kind = Movement.Kind


def items_of(movement: Movement) -> list[ReceiptLine]:
    match kind := Kind(movement.kind):
        case Kind.ADMISSION:
            fee = [ReceiptLine(_("Admission fee"), movement.fee)] if movement.fee else []
            return [*fee, ReceiptLine(_("First contribution"), movement.amount)]
        case Kind.CONTRIBUTION:
            return [ReceiptLine(_("Contribution"), movement.amount, movement.account.number)]
        case Kind.MOVE_IN | Kind.LEAVING:
            return [ReceiptLine(_("Share capital"), abs(movement.amount))]
    assert_never(kind)


def notes_of(account: ShareAccount) -> list[str]:
    """Once its movement is staged."""
    return [f"Total de aportes: {format_money(account.balance, CURRENCY)}."] if account.is_active else []
