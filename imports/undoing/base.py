from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Staff
from core.typed.fields import new_key
from imports.kinds.base import CHUNK, UNDO_KEY_PREFIX
from ledger.models import Receipt
from ledger.orders import Order

MOST_NAMED = 8


@dataclass(frozen=True, kw_only=True)
class UndoRun:
    """`records` and `receipts` are the ids in the batch's footprint."""

    staff: Staff
    today: date
    reason: str
    records: Sequence[int]
    receipts: Sequence[int]
    last_audit_id: int
    report: Callable[[int, int], None]

    def chunks(self, ids: Sequence[int]) -> Iterator[Sequence[int]]:
        for start in range(0, len(ids), CHUNK):
            self.report(start, len(ids))
            yield ids[start : start + CHUNK]

    def order(self, receipt: Receipt | None = None) -> Order:
        order = Order(staff=self.staff, key=f"{UNDO_KEY_PREFIX}{new_key()}", today=self.today)
        return order.asking("reversal", receipt.pk) if receipt else order


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + ("…" if len(names) > MOST_NAMED else "")


def refuse_touched(names: Sequence[str]) -> None:
    if names:
        message = _("It cannot be undone, because these have been used or changed since (%(count)s): %(names)s")
        raise ValidationError(message % {"count": len(set(names)), "names": listed(sorted(set(names)))})
