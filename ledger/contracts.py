"""The registry. Each kind of contract registers here, from the `contract.py` of its app.

The day close, `verify`, search, reversal, the member's page and the reports' totals know contracts only through it.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from functools import cache
from typing import Any, NamedTuple, Protocol, runtime_checkable

from django.core.exceptions import ImproperlyConfigured
from django.db.models import Model, QuerySet
from django.utils.module_loading import autodiscover_modules
from django_stubs_ext import StrOrPromise
from djmoney.money import Money

from core.models import Branch, Staff
from ledger.findings import Check
from ledger.journal import BookingLine
from ledger.models import LedgerAccount, Receipt
from ledger.orders import Order

Link = tuple[StrOrPromise, str]  # A label and an address.
BranchDay = tuple[date, int, str]  # A day, a branch's id and a currency.


class Hit(NamedTuple):
    """A result of the search box. Those found by their number come first."""

    title: str
    detail: str
    url: str
    by_name: bool = False


class Total(StrEnum):
    """The figures at the top of a member's page."""

    DUE = auto()
    OWED = auto()
    WRITTEN_OFF = auto()
    SAVED = auto()


class Holdings(NamedTuple):
    """A section of a member's page. Its template gets `member` and `records`."""

    template: str
    records: Iterable[Any]
    amounts: Sequence[tuple[Total, Money]] = ()
    days_late: int = 0


class Pledgeable(NamedTuple):
    """A contract whose money can back a loan."""

    number: str
    label: str
    value: Decimal
    matures_on: date | None = None  # While a term runs.


class Departure(NamedTuple):
    """That a member has left a cooperative, in words."""

    text: str
    is_death: bool


class HandOver(NamedTuple):
    """Contracts that match every filter given go to an officer, and to that officer's branch."""

    to: Staff
    officer_id: int | None = None
    branch_id: int | None = None
    member_id: int | None = None

    def among(self, records: QuerySet[Any]) -> QuerySet[Any]:
        filters = {"officer": self.officer_id, "branch": self.branch_id, "member": self.member_id}
        return records.filter(**{name: value for name, value in filters.items() if value})

    def move_to_branch(self, records: QuerySet[Any]) -> int:
        """For contracts that have a branch and no officer."""
        elsewhere = records.exclude(branch=self.to.branch_id)
        return 0 if self.officer_id else self.among(elsewhere).update(branch=self.to.branch_id)

    def apply_to(self, records: QuerySet[Any]) -> int:
        moved = records.exclude(officer=self.to, branch=self.to.branch_id)
        return moved.update(officer=self.to, branch=self.to.branch_id)


class ContractKind(ABC):
    name: str  # It is stored, so it never changes.
    label: StrOrPromise = ""  # In the plural.
    position: int  # Kinds are listed in this order.
    model: type[Model]  # The subject of its receipts.

    @abstractmethod
    def find(self, text: str, limit: int) -> Iterable[Hit]: ...

    @abstractmethod
    def holdings(self, member_id: int, today: date) -> Holdings: ...

    @abstractmethod
    def reverse(self, *, order: Order, receipt: Receipt, reason: str) -> Receipt: ...

    def owns(self, receipt: Receipt) -> bool:
        """Whether this kind answers for a receipt. No two kinds may own the same one."""
        return isinstance(receipt.subject, self.model)

    def is_reversible(self, receipt: Receipt) -> bool:
        """Whether a person may ask to reverse a receipt that it owns."""
        return True

    def check_joint_reversal(self, receipt: Receipt) -> None:
        """Refuse how a joint receipt's reversal, which is saved and not yet committed, has left these contracts."""
        return

    def claims_on(self, number: str, day: date) -> list[str]:
        """The numbers of those that need another contract to stay at the end of a day, as a pledge does."""
        return []

    def warnings_about(self, member_id: int, today: date) -> list[str]:
        """What to know before giving a member a new contract."""
        return []

    def departures(self, member_ids: Collection[int]) -> dict[int, Departure]:
        return {}

    def receipt_links(self, receipt: Receipt) -> list[Link]:
        """What to print beside a receipt."""
        return []

    def live_in(self, branch: Branch) -> int:
        """How many keep a branch from closing."""
        return 0

    def hand_over(self, moving: HandOver) -> int:
        """Move those that are not settled, and say how many."""
        return 0


class BalanceKind(ContractKind):
    """A kind with balances of its own. Its model has a `member`, and the `number` in journal lines."""

    check: Check

    @abstractmethod
    def behind(self, day: date) -> QuerySet[Any]:
        """Those that the close of a day has still to reach, in the order in which to take them."""

    @abstractmethod
    def close(self, ids: Sequence[int], day: date, today: date) -> None:
        """Bring them to the end of `day` in one transaction. It must be safe to repeat."""

    @abstractmethod
    def control_totals(self, currency: str) -> dict[LedgerAccount, Decimal]:
        """What these contracts say that the journal's accounts should hold. A debit is positive."""

    @abstractmethod
    def branch_totals(self, days: Sequence[date]) -> Iterable[tuple[BranchDay, dict[str, Any]]]:
        """What to add to the figures of the home page's summaries, as of the end of each day."""

    def money_of(self, receipts: Sequence[Receipt]) -> Mapping[int, Decimal]:
        """By receipt, what its movements here say that it took in. `verify` adds the kinds up."""
        return {}

    def pledgeable(self, member_ids: Collection[int], currency: str, *, lock: bool = False) -> list[Pledgeable]:
        return []


@runtime_checkable
class PayingKind(Protocol):
    """The kind whose accounts can pay for another contract, or be paid by it: the channel `ACCOUNT`."""

    def choices(self, member_id: int, currency: str) -> list[tuple[int, str]]:
        """The member's usable accounts, as ids and labels."""

    def lock(self, account_id: int, member_id: int, currency: str) -> str:
        """Lock the account and give its number, or refuse on the field `account`."""

    def lock_all(self, account_ids: Collection[int]) -> None:
        """Before several postings, so that the locks are taken in one order."""

    def lock_for_reversal(self, receipt: Receipt) -> int:
        """Lock the account that this receipt moved, and give its id."""

    def settle(self, receipt: Receipt, account_id: int) -> list[BookingLine]:
        """Take `receipt.amount` from the account, or undo `receipt.reverses`. The lines add up to that amount."""


_registered: dict[str, ContractKind] = {}
_import_contract_modules = cache(lambda: autodiscover_modules("contract"))


def register(kind: ContractKind) -> None:
    if _registered.setdefault(kind.name, kind) is not kind:
        raise ImproperlyConfigured(f"Two kinds of contract are called {kind.name}.")


def kinds() -> list[ContractKind]:
    _import_contract_modules()
    return sorted(_registered.values(), key=lambda kind: (kind.position, kind.name))


def balance_kinds() -> dict[str, BalanceKind]:
    """The paying kind comes last, so that the close credits an account before it works out that account's interest."""
    found = (kind for kind in kinds() if isinstance(kind, BalanceKind))
    return {kind.name: kind for kind in sorted(found, key=lambda kind: isinstance(kind, PayingKind))}


def claims_on(number: str, day: date) -> list[str]:
    return [claim for kind in kinds() for claim in kind.claims_on(number, day)]


def warnings_about(member_id: int, today: date) -> list[str]:
    return [warning for kind in kinds() for warning in kind.warnings_about(member_id, today)]


def departures(member_ids: Collection[int]) -> dict[int, Departure]:
    return {pk: each for kind in kinds() for pk, each in kind.departures(member_ids).items()}


def pledgeable(member_ids: Collection[int], currency: str, *, lock: bool = False) -> dict[str, Pledgeable]:
    found = (kind.pledgeable(member_ids, currency, lock=lock) for kind in balance_kinds().values())
    return {each.number: each for some in found for each in some}


def paying_kind() -> PayingKind:
    (kind,) = (kind for kind in kinds() if isinstance(kind, PayingKind))
    return kind


def owner_of(receipt: Receipt) -> ContractKind | None:
    """None for a receipt that is about no contract, such as a till's."""
    owners = [kind for kind in kinds() if kind.owns(receipt)]
    assert len(owners) < 2, owners
    return owners[0] if owners else None
