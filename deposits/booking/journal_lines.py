"""What a deposit's movement puts in the journal, on the side opposite its cash, transfer or account."""

from deposits.models import Movement
from ledger.journal import BookingLine
from ledger.models import LedgerAccount


def lines_of(movement: Movement, number: str) -> list[BookingLine]:
    return [
        BookingLine(LedgerAccount.DEPOSITS, -movement.principal, number),
        BookingLine(LedgerAccount.DEPOSIT_INTEREST, movement.interest, number),
        BookingLine(LedgerAccount.ITF, -movement.itf, number),
    ]
