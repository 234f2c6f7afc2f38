"""What each movement puts in the journal, on the side opposite its cash, transfer or account."""

from decimal import Decimal

from ledger.accounts import Account
from ledger.journal import Line
from loans.models import Movement

Kind = Movement.Kind


def _collected(movement: Movement, number: str) -> list[Line]:
    if movement.imported:
        # The earlier system booked that income, and passed those premiums on.
        return [Line(Account.OPENING, movement.principal - movement.parts.total)]
    return [
        Line(Account.MORATORY, -movement.moratory, number),
        Line(Account.OVERDUE_INTEREST, -movement.overdue_interest, number),
        Line(Account.INTEREST, -movement.interest, number),
        *(Line(Account.CHARGES, -Decimal(amount), number, code) for code, amount in movement.by_charge.items()),
    ]


def lines_of(movement: Movement, number: str) -> list[Line]:
    """Income is booked when it is collected, so a waiver has no lines."""
    lines = [Line(Account.ITF, -movement.itf, number)]
    if movement.kind == Kind.DISBURSEMENT:
        lines += [Line(Account.LOANS, movement.amount, number)]
    elif movement.kind == Kind.PAYMENT:
        lines += _collected(movement, number)
        lines += [Line(Account.LOANS, -movement.principal, number)]
        lines += [Line(Account.OWED_TO_CLIENTS, -movement.excess, number)]
    elif movement.kind == Kind.WRITE_OFF:
        lines += [Line(Account.WRITE_OFFS, movement.principal, number)]
        lines += [Line(Account.LOANS, -movement.principal, number)]
    elif movement.kind == Kind.RECOVERY:
        lines += [Line(Account.RECOVERIES, -movement.amount, number)]
    elif movement.kind == Kind.REFUND:
        lines += [Line(Account.OWED_TO_CLIENTS, movement.amount, number)]
    return [line for line in lines if line.amount]
