"""A deposit is its movements. This says where they leave it, and what the next one must move."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, assert_never

from deposits.models import Movement, TermDeposit
from formulas.dates import ONE_DAY
from formulas.deposits import Cancellation, DepositTerms, Payout, cancel
from formulas.money import ZERO

Kind, Status = Movement.Kind, TermDeposit.Status


@dataclass(frozen=True)
class DepositStanding:
    """`term` is the movement that started the current term. Its payouts up to `paid_through` have been made."""

    term: Movement
    balance: Decimal
    paid_through: date
    moved_on: date
    status: TermDeposit.Status = Status.ACTIVE

    @classmethod
    def starting(cls, term: Movement) -> "DepositStanding":
        """The earlier system made the payouts from before a deposit moved in."""
        paid_through = term.value_date - ONE_DAY if term.kind == Kind.MOVE_IN else term.value_date
        return cls(term, term.terms.amount, paid_through, term.value_date)

    @property
    def terms(self) -> DepositTerms:
        return self.term.terms

    @property
    def next_payout(self) -> Payout | None:
        coming = (payout for payout in self.terms.payouts if payout.on > self.paid_through)
        return next(coming, None) if self.status == Status.ACTIVE else None

    def cancellation(self, on: date) -> Cancellation:
        return cancel(self.terms, on, self.paid_through)

    def figures(self, kind: Movement.Kind, on: date) -> tuple[Decimal, Decimal]:
        """The principal and the interest of the next movement."""
        interest = payout.interest if (payout := self.next_payout) else ZERO
        match kind:
            case Kind.PAYOUT | Kind.RENEWAL:
                return ZERO, interest
            case Kind.CAPITALISATION | Kind.HOLD:
                return interest, interest
            case Kind.MATURITY | Kind.WITHDRAWAL:
                return -self.balance, interest
            case Kind.CANCELLATION:
                return -self.balance, self.cancellation(on).pays - self.balance
            case Kind.OPENING | Kind.MOVE_IN:
                raise ValueError("A deposit is opened once.")
        assert_never(kind)

    def after(self, movement: Movement) -> "DepositStanding":
        moved = replace(self, balance=self.balance + movement.principal, moved_on=movement.value_date)
        match kind := Kind(movement.kind):
            case Kind.OPENING | Kind.MOVE_IN | Kind.RENEWAL | Kind.CAPITALISATION:
                return self.starting(movement)
            case Kind.PAYOUT:
                return replace(moved, paid_through=movement.value_date)
            case Kind.HOLD:
                return replace(moved, status=Status.MATURED)
            case Kind.MATURITY | Kind.WITHDRAWAL:
                return replace(moved, status=Status.PAID, paid_through=self.terms.matures_on)
            case Kind.CANCELLATION:
                return replace(moved, status=Status.CANCELLED)
        assert_never(kind)

    def columns(self) -> dict[str, Any]:
        payout = self.next_payout
        return {
            "status": self.status,
            "balance": self.balance,
            "tea": self.terms.tea,
            "matures_on": self.terms.matures_on,
            "next_payout_on": payout.on if payout else None,
            "closed_on": None if self.status in (Status.ACTIVE, Status.MATURED) else self.moved_on,
        }


def replay(movements: Iterable[Movement]) -> DepositStanding | None:
    """Of movements that stand, oldest first. None if there are none."""
    standing = None
    for movement in movements:
        standing = standing.after(movement) if standing else DepositStanding.starting(movement)
    return standing


def annulled_columns(deposit: TermDeposit) -> dict[str, Any]:
    return {"status": Status.ANNULLED, "balance": ZERO, "next_payout_on": None, "closed_on": deposit.opened_on}
