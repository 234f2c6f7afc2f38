"""What the apps above the ledger plug into it, when they load."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from django.db.models import Model

from ledger.journal import Line
from ledger.models import Receipt
from ledger.orders import Order


class HolderAccounts(Protocol):
    """Savings accounts as a way to pay or be paid, for apps that cannot import them."""

    def choices(self, member_id: int, currency: str) -> list[tuple[int, str]]:
        """The member's usable accounts, as ids and labels."""

    def lock(self, account_id: int, member_id: int, currency: str) -> str:
        """Lock the account and give its number, or refuse on the field `account`."""

    def lock_for_reversal(self, receipt: Receipt) -> int:
        """Lock the account that this receipt moved, and give its id."""

    def settle(self, receipt: Receipt, account_id: int) -> list[Line]:
        """Take `receipt.amount` from the account, or undo `receipt.reverses`. The lines add up to that amount."""


class Reverser(Protocol):
    def __call__(self, *, order: Order, receipt: Receipt, reason: str) -> Receipt: ...


@dataclass
class Hooks:
    holder_accounts: HolderAccounts | None = None
    # Both are keyed by the model of a receipt's subject.
    reversers: dict[type[Model], Reverser] = field(default_factory=dict)
    receipt_links: dict[type[Model], Callable[[Receipt], list[tuple[str, str]]]] = field(default_factory=dict)


hooks = Hooks()
