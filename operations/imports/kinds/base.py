"""What every kind of file has in common."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.models import Staff
from ledger.models import Channel
from ledger.orders import Order
from operations.imports.reading.columns import Column
from operations.imports.reading.sheet import Row, Sheet

Item = TypeVar("Item")

CHUNK = 500


@dataclass(frozen=True, kw_only=True)
class Run:
    """One pass over a sheet. A check and an import take the same steps, and only the import writes."""

    sheet: Sheet
    staff: Staff
    today: date
    writes: bool
    channel: Channel
    report: Callable[[int, int], None]

    @property
    def may_write(self) -> bool:
        """After the first problem everything will be rolled back, so the rest is only checked."""
        return self.writes and not self.sheet.problems

    def chunks(self, items: Sequence[Item], size: int = CHUNK) -> Iterator[Sequence[Item]]:
        for start in range(0, len(items), size):
            self.report(start, len(items))
            yield items[start : start + size]

    def order(self, key: str, *, channel: Channel = Channel.OPENING, reference: str = "") -> Order:
        return Order(staff=self.staff, key=key, today=self.today, channel=channel, reference=reference)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`tidy` completes the rows without the database. `load` checks them against it, and writes them in an import."""

    name: str
    label: StrOrPromise
    summary: StrOrPromise
    columns: Sequence[Column]
    tidy: Callable[[Sheet], None]
    load: Callable[[Run], None]


def refuse_repeats(sheet: Sheet, name: str, key: Callable[[Row], Hashable]) -> None:
    first_rows: dict[Hashable, int] = {}
    for row in sheet.rows:
        if row[name] and (first := first_rows.setdefault(key(row), row.number)) != row.number:
            sheet.refuse(row, name, _("It is already in row %(row)s.") % {"row": first})
