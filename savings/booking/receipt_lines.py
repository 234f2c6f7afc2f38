"""The words and figures of an account's receipts."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.money import format_money
from formulas.money import ZERO
from ledger.posting import ReceiptLine
from savings.models import Movement, SavingsAccount


def items_of(movement: Movement, interest: Decimal = ZERO) -> list[ReceiptLine]:
    """Lines that add up to the money that changes hands."""
    if movement.kind == Movement.Kind.CLOSURE:
        url = movement.month_url if interest else ""
        items = [
            ReceiptLine(_("Balance of the account"), -movement.net - interest),
            ReceiptLine(_("Interest accrued"), interest, explain_url=url),
        ]
    elif movement.amount > 0:
        items = [ReceiptLine(_("Credited to the account"), movement.net)]
    else:
        items = [ReceiptLine(_("Charged to the account"), -movement.net)]
    if movement.itf:
        items.append(
            ReceiptLine("ITF", movement.itf if movement.amount > 0 else -movement.itf, explain_url=movement.itf_url)
        )
    return items


def notes_of(movement: Movement, account: SavingsAccount, reason: str, *, with_balance: bool) -> list[str]:
    notes = [f"Orden de pago: {movement.detail}."] if movement.kind == Movement.Kind.PAYMENT_ORDER else []
    if reason:
        notes.append(f"Registrado con fecha anterior. Motivo: {reason}")
    elif with_balance and account.is_open:
        notes.append(f"Saldo de la cuenta: {format_money(account.balance, account.currency)}.")
    return notes
