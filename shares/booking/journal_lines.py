"""What a movement of share capital puts in the journal."""

from ledger.journal import BookingLine
from ledger.models import LedgerAccount
from shares.models import Movement


def lines_of(movement: Movement, number: str) -> list[BookingLine]:
    return [
        BookingLine(LedgerAccount.SHARE_CAPITAL, -movement.amount, number),
        BookingLine(LedgerAccount.ADMISSION_FEES, -movement.fee, number),
    ]
