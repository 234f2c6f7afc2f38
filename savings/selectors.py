"""What pages and other apps ask about savings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce

from core.money import format_money
from core.storage.compiled import CompiledQuery
from formulas.money import ZERO, add_up
from savings.models import Movement, SavingsAccount, Scheme

Kind = Movement.Kind
_NUMBER = re.compile(r"AH[-\s]?0*(\d{1,12})", re.IGNORECASE | re.ASCII)
_LAST_IN_THE_DAY = {Kind.INTEREST, Kind.UPKEEP, Kind.INTEREST_OUT, Kind.INTEREST_IN, Kind.CLOSURE}


class StatementLine(NamedTuple):
    """A movement, with the balance that it leaves."""

    movement: Movement
    balance: Decimal

    @property
    def credit(self) -> Decimal | None:
        return self.movement.amount if self.movement.amount > 0 else None

    @property
    def debit(self) -> Decimal | None:
        return -self.movement.amount if self.movement.amount < 0 else None


@dataclass(frozen=True)
class Statement:
    start: date
    end: date
    opening: Decimal
    rows: list[StatementLine]

    @property
    def credits(self) -> Decimal:
        return add_up(row.credit or ZERO for row in self.rows)

    @property
    def debits(self) -> Decimal:
        return add_up(row.debit or ZERO for row in self.rows)

    @property
    def itf(self) -> Decimal:
        return add_up(row.movement.itf for row in self.rows)

    @property
    def closing(self) -> Decimal:
        return self.rows[-1].balance if self.rows else self.opening


def statement_lines(account: SavingsAccount) -> list[StatementLine]:
    """Oldest first, by value date."""
    found = account.movements.select_related("receipt", "reversal").defer("receipt__items", "receipt__notes")
    movements = sorted(found, key=lambda each: (each.value_date, each.kind in _LAST_IN_THE_DAY, each.pk))
    return list(map(StatementLine, movements, accumulate(movement.net for movement in movements)))


def statement_of(account: SavingsAccount, start: date, end: date) -> Statement:
    rows = statement_lines(account)
    opening = add_up(row.movement.net for row in rows if row.movement.value_date < start)
    return Statement(start, end, opening, [row for row in rows if start <= row.movement.value_date <= end])


def everyday_accounts(member_id: int, currency: str) -> QuerySet[SavingsAccount]:
    """The member's open accounts that have no plan."""
    accounts = SavingsAccount.objects.filter(member=member_id, currency=currency, scheme=Scheme.ON_DEMAND)
    return accounts.filter(closed_on=None).select_related("product").order_by("pk")


def choice_of(account: SavingsAccount) -> tuple[int, str]:
    return account.pk, f"{account.label} · {format_money(account.balance, account.currency)}"


@CompiledQuery
def accounts_of(member_id: int) -> QuerySet[SavingsAccount]:
    """Open accounts first."""
    accounts = SavingsAccount.objects.filter(member=member_id).select_related("product")
    return accounts.order_by(F("closed_on").desc(nulls_first=True), "pk")


def numbered(text: str) -> Q:
    """The account with this number, typed as AH-000012, ah12 or its old code."""
    text = text.strip()
    if typed := _NUMBER.fullmatch(text):
        return Q(number=f"AH-{int(typed[1]):06}") | Q(old_code=text)
    return Q(old_code__in=[text, text.upper()]) if text else Q(pk=None)


def accounts_behind(day: date) -> QuerySet[SavingsAccount]:
    """Accounts that share a lock come together, so that two chunks of the close seldom wait for each other."""
    behind = SavingsAccount.objects.filter(closed_on=None, accrued_through__lt=day)
    return behind.order_by(Coalesce("linked_id", "pk"), "pk")


def interest_earned(movements: Iterable[Movement]) -> Decimal:
    return add_up(movement.amount for movement in movements if movement.kind == Kind.INTEREST)
