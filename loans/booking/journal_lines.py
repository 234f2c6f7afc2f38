"""What each movement puts in the journal, on the side opposite its cash, transfer or account."""

from decimal import Decimal
from typing import assert_never

from ledger.journal import BookingLine
from ledger.models import LedgerAccount
from loans.models import Movement

Kind = Movement.Kind


def _charges(movement: Movement, number: str) -> list[BookingLine]:
    return [
        BookingLine(LedgerAccount.CHARGES, -Decimal(amount), number, code)
        for code, amount in movement.by_charge.items()
    ]


def _collected(movement: Movement, number: str) -> list[BookingLine]:
    if movement.imported:
        # The earlier system booked that income, and passed those premiums on.
        return [BookingLine(LedgerAccount.OPENING, movement.principal - movement.parts.total)]
    return [
        BookingLine(LedgerAccount.MORATORY, -movement.moratory, number),
        BookingLine(LedgerAccount.OVERDUE_INTEREST, -movement.overdue_interest, number),
        BookingLine(LedgerAccount.INTEREST, -movement.interest, number),
        *_charges(movement, number),
    ]


def _lines(movement: Movement, number: str) -> list[BookingLine]:
    repaid = BookingLine(LedgerAccount.LOANS, -movement.principal, number)
    overpaid = BookingLine(LedgerAccount.OWED_TO_CLIENTS, -movement.excess, number)
    match kind := Kind(movement.kind):
        case Kind.DISBURSEMENT | Kind.MOVE_IN:
            premiums = [] if movement.imported else _charges(movement, number)
            return [BookingLine(LedgerAccount.LOANS, movement.amount, number), *premiums]
        case Kind.PAYMENT | Kind.RESCHEDULE:  # A rescheduling only splits again what was paid ahead.
            return [*_collected(movement, number), repaid, overpaid]
        case Kind.RESTATEMENT:
            return [BookingLine(LedgerAccount.OPENING, movement.principal + movement.excess), repaid, overpaid]
        case Kind.WRITE_OFF if movement.imported:  # The earlier system booked that loss.
            return [BookingLine(LedgerAccount.OPENING, movement.principal), repaid]
        case Kind.WAIVER:
            return []  # Income is booked when it is collected, so there is none to take back.
        case Kind.WRITE_OFF:
            return [BookingLine(LedgerAccount.WRITE_OFFS, movement.principal, number), repaid]
        case Kind.RECOVERY:
            return [BookingLine(LedgerAccount.RECOVERIES, -movement.amount, number)]
        case Kind.REFUND:
            return [BookingLine(LedgerAccount.OWED_TO_CLIENTS, movement.amount, number)]
    assert_never(kind)


def lines_of(movement: Movement, number: str) -> list[BookingLine]:
    lines = [BookingLine(LedgerAccount.ITF, -movement.itf, number), *_lines(movement, number)]
    return [line for line in lines if line.amount]
