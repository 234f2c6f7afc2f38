"""What an account's movements put in the journal."""

from ledger.journal import BookingLine
from ledger.models import LedgerAccount
from savings.models import Movement, SavingsAccount


def lines_of(movement: Movement, account: SavingsAccount) -> list[BookingLine]:
    """For a movement with a receipt: the side opposite its cash, transfer or other contract."""
    return [
        BookingLine(LedgerAccount.SAVINGS, -movement.net, account.number),
        BookingLine(LedgerAccount.ITF, -movement.itf, account.number),
    ]


def worked_out_lines(
    movement: Movement, account: SavingsAccount, paid_into: SavingsAccount | None
) -> list[BookingLine]:
    """Both sides of interest, of a fee, or of a payment to the linked account."""
    amount, is_fee = movement.amount, movement.kind == Movement.Kind.UPKEEP
    other = BookingLine(LedgerAccount.SAVINGS_FEES if is_fee else LedgerAccount.SAVINGS_INTEREST, amount)
    if paid_into:
        other = BookingLine(LedgerAccount.SAVINGS, amount, paid_into.number)
    return [BookingLine(LedgerAccount.SAVINGS, -amount, account.number), other]
