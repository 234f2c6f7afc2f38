"""What every kind of file has in common."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from django.db.models import Model
from django.utils.translation import gettext as _, gettext_lazy
from django_stubs_ext import StrOrPromise

from core.models import Staff
from core.money import Currency
from core.typed.fields import new_key
from core.typed.text import fold
from imports.reading.columns import Holds, SheetColumn
from imports.reading.sheet import Sheet, SheetRow
from ledger.models import Channel
from ledger.orders import Order

Item = TypeVar("Item")

CHUNK = 500
LOCKS_PER_QUERY = 10_000
KEY_PREFIX = "import:"
CURRENCY = SheetColumn(
    "currency",
    gettext_lazy("Currency"),
    Holds.CURRENCY,
    "divisa, tipo moneda, codigo moneda, mon, ccy, currency code",
    example="PEN",
    note=gettext_lazy("PEN or USD."),
)
STATUS = SheetColumn("status", gettext_lazy("Status"), vague="estado, status, situacion", in_template=False)
_VOID = re.compile(r"anulad|extornad|rechazad|revertid|castigad|void|reversed|rejected|written")


@dataclass(frozen=True, kw_only=True)
class ImportRun:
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

    def lock(self, model: type[Model], ids: Iterable[int]) -> None:
        """All of them, before the first posting: a teller who holds one may be waiting for the receipt series."""
        if self.writes:
            rows, ordered = model._default_manager.select_for_update(no_key=True).order_by("pk"), sorted(set(ids))
            for start in range(0, len(ordered), LOCKS_PER_QUERY):
                list(rows.filter(pk__in=ordered[start : start + LOCKS_PER_QUERY]).values_list("pk", flat=True))

    def order(self, *, channel: Channel = Channel.OPENING, reference: str = "") -> Order:
        key = f"{KEY_PREFIX}{new_key()}"
        return Order(staff=self.staff, key=key, today=self.today, channel=channel, reference=reference)


@dataclass(frozen=True, kw_only=True)
class ImportKind:
    """`tidy` completes the rows without the database. `load` checks them against it, and writes them in an import."""

    name: str
    label: StrOrPromise
    summary: StrOrPromise
    columns: Sequence[SheetColumn]
    tidy: Callable[[Sheet], None]
    load: Callable[[ImportRun], None]


def refuse_void(sheet: Sheet) -> None:
    """An export may list what was cancelled beside what stands."""
    for row in sheet.rows:
        if row["status"] and _VOID.search(fold(row["status"])):
            sheet.refuse(row, "status", _("The file marks this row as void or written off. Take it out of the file."))


def refuse_future(run: ImportRun, row: SheetRow, name: str) -> None:
    if row[name] and row[name] > run.today:
        run.sheet.refuse(row, name, _("The date cannot be in the future."))


def settle_currencies(sheet: Sheet) -> None:
    """Soles, unless the file says otherwise. Where some rows give a currency, all must."""
    is_mixed = any(row.currency not in ("", Currency.PEN) for row in sheet.rows)
    for row in sheet.rows:
        if not row.currency and is_mixed:
            sheet.refuse(row, "currency", _("Other rows are in dollars, so give this one's currency."))
        elif not row.currency:
            sheet.remark(_("Amounts with no currency are taken as soles."))
        row.values["currency"] = row.currency = row.currency or Currency.PEN.value


def refuse_repeats(sheet: Sheet, name: str, key: Callable[[SheetRow], Hashable]) -> None:
    first_rows: dict[Hashable, int] = {}
    for row in sheet.rows:
        if row[name] and (first := first_rows.setdefault(key(row), row.number)) != row.number:
            sheet.refuse(row, name, _("It is already in row %(row)s.") % {"row": first})
