"""One receipt for several of a member's contracts. Each kind stages its own part, and its owner posts them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol, runtime_checkable

from django.core.exceptions import ValidationError
from django_stubs_ext import StrOrPromise
from djmoney.money import Money

from core.confirming import NeedsConfirming
from ledger.contracts import kinds
from ledger.journal import BookingLine
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import ReceiptLine


class Payable(NamedTuple):
    """A contract that can take money today. `due` is what to ask for, before any ITF."""

    number: str
    label: str
    url: str
    due: Decimal
    days_late: int = 0


class Part(NamedTuple):
    """`save` writes it, once the receipt is posted."""

    lines: Sequence[BookingLine]
    items: Sequence[ReceiptLine]
    notes: Sequence[StrOrPromise]
    save: Callable[[Receipt], None]

    @property
    def money(self) -> Decimal:
        """What comes in."""
        return -sum((line.amount for line in self.lines), Decimal("0.00"))


class Offset(NamedTuple):
    """What was set against a member's debts, and by contract what is still owed."""

    part: Part | None
    owing: Mapping[str, Money]


@runtime_checkable
class CollectingKind(Protocol):
    def payables(self, member_id: int, currency: str, today: date) -> list[Payable]: ...

    def stage_part(self, order: Order, amounts: Mapping[str, Decimal], *, lock: bool) -> Part:
        """`amounts` are by the numbers of `payables`, and a refusal names one. A preview does not `lock`."""

    def stage_undoing(self, order: Order, receipt: Receipt, reason: str) -> Part | None:
        """Its part in the reversal of a joint receipt, if it had one."""


@runtime_checkable
class LendingKind(Protocol):
    def stage_offset(self, order: Order, member_id: int, funds: Money, *, lock: bool) -> Offset:
        """Pay the member's debts as far as the funds reach, the most overdue first."""

    def late_members(self, day: date, more_than_days: int, member_id: int | None = None) -> set[int]: ...


def collecting_kinds() -> list[CollectingKind]:
    return [kind for kind in kinds() if isinstance(kind, CollectingKind)]


def lending_kind() -> LendingKind:
    (kind,) = (kind for kind in kinds() if isinstance(kind, LendingKind))
    return kind


@contextmanager
def refusals_of(number: str) -> Iterator[None]:
    """Whatever field a contract's own form would have blamed, a joint form has one for the whole contract."""
    try:
        yield
    except NeedsConfirming:
        raise
    except ValidationError as refusal:
        raise ValidationError({number: refusal.messages}) from refusal
