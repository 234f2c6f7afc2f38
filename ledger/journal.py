"""Write journal entries."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from core.storage.bulk import insert_all
from ledger.models import JournalEntry, JournalLine, LedgerAccount


class BookingLine(NamedTuple):
    """A debit is positive, a credit negative."""

    account: LedgerAccount
    amount: Decimal
    contract: str = ""
    detail: str = ""
    till_id: int | None = None


def negated(lines: Iterable[BookingLine]) -> list[BookingLine]:
    return [line._replace(amount=-line.amount) for line in lines]


def netted(lines: Iterable[BookingLine]) -> list[BookingLine]:
    """One line for each account and contract, leaving out those that cancel."""
    sums: dict[BookingLine, Decimal] = defaultdict(Decimal)
    for line in lines:
        sums[line._replace(amount=Decimal(0))] += line.amount
    return [line._replace(amount=amount) for line, amount in sums.items() if amount]


def write_entries(entries: Iterable[tuple[JournalEntry, Iterable[BookingLine]]]) -> None:
    """Save unsaved entries with their lines, in bulk. Call it inside a transaction; an empty entry is skipped."""
    kept = [(entry, net) for entry, lines in entries if (net := netted(lines))]
    rows = [JournalLine(entry_id=entry.id, **line._asdict()) for entry, lines in kept for line in lines]
    insert_all(rows)
    insert_all([entry for entry, _lines in kept])
