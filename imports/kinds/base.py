"""What every kind of file has in common."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TypeVar

from django.db.models import Model
from django.utils.translation import gettext as _, gettext_lazy
from django_stubs_ext import StrOrPromise

from core.models import Branch, Staff
from core.money import Currency
from core.organization.staff import lending_staff
from core.typed.fields import new_key
from imports.kinds.officers import Officers
from imports.reading.columns import Holds, SheetColumn
from imports.reading.lines import currency_in_title, day_in_title
from imports.reading.sheet import Sheet, SheetRow
from ledger.models import Channel
from ledger.orders import Order

Item = TypeVar("Item")

CHUNK = 500
LOCKS_PER_QUERY = 10_000
KEY_PREFIX = "import:"
UNDO_KEY_PREFIX = "undo:"
BALANCE_DATE = SheetColumn(
    "date",
    gettext_lazy("Date of the balance"),
    Holds.DATE,
    "fecha saldo, fecha corte, saldo al, balance date, as of",
    note=gettext_lazy("Without it, today."),
    heading_clue=r"\bcorte\b",
    in_title=day_in_title,
)
CURRENCY = SheetColumn(
    "currency",
    gettext_lazy("Currency"),
    Holds.CURRENCY,
    "divisa, tipo moneda, codigo moneda, mon, ccy, currency code",
    subjects="credito cuenta pago operacion ahorro ahorros origen",
    example="PEN",
    note=gettext_lazy("PEN or USD."),
    meanings=lambda: Currency.choices,
    heading_clue=r"\b(moneda|divisa|currency|mnd\b)|^t\.?m\.?$",
    in_title=currency_in_title,
    cell_clue=r"usd|us\$|dolar(es)?( americanos)?|moneda extranjera",
)
BRANCH = SheetColumn(
    "branch",
    gettext_lazy("Branch"),
    headings="sucursal, oficina, office, codigo agencia, nombre agencia, codigo sucursal, codigo oficina",
    vague="sede",
    subjects="socio origen",
    note=gettext_lazy("Its name or code. Without it, the member's."),
    meanings=lambda: Branch.objects.filter(is_active=True).values_list("code", "name"),
    heading_clue=r"\b(agencia|sucursal|branch)",
)


@dataclass
class Made:
    """The ids of what an import wrote: members, groups or contracts, and receipts."""

    records: list[int] = field(default_factory=list)
    receipts: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class ImportRun:
    """One pass over a sheet. A check and an import take the same steps, and only the import writes."""

    sheet: Sheet
    staff: Staff
    today: date
    writes: bool
    channel: Channel
    report: Callable[[int, int], None]
    made: Made = field(default_factory=Made)

    @cached_property
    def officers(self) -> Officers:
        return Officers(lending_staff())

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
    schedule_columns: Sequence[SheetColumn] = ()  # Of a second table, in the same workbook or in another file.
    is_in_use: Callable[[], bool] = lambda: True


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


def note_other_date(sheet: Sheet, row: SheetRow, came_on: date | None) -> None:
    """For a row that is already in. Sending it again with another date corrects nothing."""
    if came_on and row["date"] not in (None, came_on):
        general = _("Some rows are already in with another date, and stay as they are. To change it, undo that import.")
        sheet.doubt(row, general, _("It came in as of %(day)s.") % {"day": f"{came_on:%d/%m/%Y}"})
