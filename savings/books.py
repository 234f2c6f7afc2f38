"""Work accounts out in memory, then write what changed. Every movement and the day close go through here.

An account's interest and programmed withdrawals are a pure function of its other movements. Settling works them
out again from the first month that is stale, and books the difference from what is already there. So catching up,
back-dating and reversing are one operation, and doing it twice changes nothing.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from core.money import format_money
from core.refusals import problem_text
from core.storage.bulk import update_all
from formulas.dates import ONE_DAY
from formulas.errors import Invalid
from formulas.money import ZERO, cents
from formulas.savings import Rate
from ledger.accounts import Account
from ledger.journal import Line, write_entries
from ledger.models import JournalEntry
from savings.history import MIRRORS, Entry, entries_of, missing_entries, replay
from savings.models import Movement, SavingsAccount
from savings.tariffs import Tariffs

AUTOMATIC_MEMO = "Intereses y retiros programados de ahorros"


class Books:
    """Some accounts, with the accounts that they pay into and all others that pay into those."""

    def __init__(self, accounts: Iterable[SavingsAccount]) -> None:
        self.accounts = {account.pk: account for account in accounts}
        self.movements: list[Movement] = []
        self.closing_interest: dict[int, Decimal] = {}
        self._stale: dict[int, date] = {}
        self._changed: set[int] = set()
        self._lines: dict[tuple[int, str, date, date], list[Line]] = defaultdict(list)

    @classmethod
    def lock(cls, ids: Collection[int]) -> Self:
        """Accounts that pay into another are guarded by that one's lock, so two callers never wait on each other."""
        return cls._load(ids, SavingsAccount.objects.select_for_update(no_key=True))

    @classmethod
    def read(cls, ids: Collection[int]) -> Self:
        """For a preview, which is never saved."""
        return cls._load(ids, SavingsAccount.objects.all())

    @classmethod
    def _load(cls, ids: Collection[int], source: QuerySet[SavingsAccount]) -> Self:
        heads = SavingsAccount.objects.filter(pk__in=ids).values(head=Coalesce("linked_id", "pk"))
        accounts = list(source.filter(pk__in=heads).order_by("pk"))
        payers = SavingsAccount.objects.filter(linked__in=heads).select_related("plan").order_by("pk")
        return cls([*payers, *accounts])

    def add(self, movement: Movement) -> None:
        account = self.accounts[movement.account_id]
        account.balance += movement.net
        self.movements.append(movement)
        self._changed.add(account.pk)
        if movement.value_date <= account.accrued_through:
            self.replay_from(account, movement.value_date)

    def replay_from(self, account: SavingsAccount, day: date) -> None:
        self._stale[account.pk] = min(day, self._stale.get(account.pk, day))

    def settle(self, *, through: date, today: date) -> None:
        """Bring every open account to the end of `through`, and refuse a history that overdraws one."""
        for account in self.accounts.values():
            if account.is_open and account.accrued_through < through:
                self.replay_from(account, account.accrued_through + ONE_DAY)
        if self._stale:
            entries = entries_of(self.accounts, since=min(self._stale.values()).replace(day=1))
            tariffs = Tariffs(account.product_id for account in self.accounts.values())
            for movement in self.movements:
                entries[movement.account_id].append(Entry.of(movement))
            # Those that pay into another come first, as what they pay is part of its history.
            for account in self.accounts.values():
                if account.pk in self._stale:
                    self._replay(account, entries, tariffs.rates(account), through, today)
        for account in self.accounts.values():
            if account.balance < 0:
                message = _("Account %(number)s would be overdrawn by %(amount)s.")
                lacking = format_money(-account.balance, account.currency)
                raise ValidationError({"amount": message % {"number": account.number, "amount": lacking}})

    def _replay(
        self,
        account: SavingsAccount,
        entries: dict[int, list[Entry]],
        rates: Sequence[Rate],
        through: date,
        today: date,
    ) -> None:
        start = self._stale.pop(account.pk).replace(day=1)
        last = account.closed_on - ONE_DAY if account.closed_on else max(through, account.accrued_through)
        account.accrued_through = last
        window = [entry for entry in entries[account.pk] if entry.on >= start]
        opening = account.balance - sum(entry.net for entry in window)
        try:
            accrual = replay(account, rates, window, start=start, opening=opening)
        except Invalid as invalid:
            raise ValidationError({"amount": f"{account.number}: {problem_text(invalid.problems[0])}"}) from invalid
        account.accrued = cents(accrual.accrued)
        if account.closed_on:
            self.closing_interest[account.pk], account.accrued = account.accrued, ZERO
        self._changed.add(account.pk)
        booked = {(entry.kind, entry.on) for entry in window}
        for entry in missing_entries(account, accrual, window):
            self._book(account, entry, today, is_correction=(entry.kind, entry.on) in booked)
            if entry.kind in MIRRORS and account.linked_id:
                entries[account.linked_id].append(Entry(MIRRORS[entry.kind], entry.on, -entry.net))

    def _book(self, account: SavingsAccount, entry: Entry, today: date, *, is_correction: bool) -> None:
        shared = {"value_date": entry.on, "booked_on": today, "is_correction": is_correction}
        movement = Movement(account_id=account.pk, kind=entry.kind, amount=entry.net, **shared)
        account.balance += entry.net
        self.movements.append(movement)
        other_side = Line(Account.SAVINGS_INTEREST, entry.net)
        if entry.kind in MIRRORS and account.linked_id:
            linked = self.accounts[account.linked_id]
            movement.detail = linked.number
            kind = MIRRORS[entry.kind]
            self.add(Movement(account_id=linked.pk, kind=kind, amount=-entry.net, detail=account.number, **shared))
            other_side = Line(Account.SAVINGS, entry.net, linked.number)
        lines = self._lines[account.branch_id, account.currency, entry.on, today]
        lines += [Line(Account.SAVINGS, -entry.net, account.number), other_side]

    def save(self) -> None:
        """Write what has changed since the last time, in the transaction that took the locks."""
        Movement.objects.bulk_create(self.movements)
        write_entries(
            (
                JournalEntry(branch_id=branch, currency=currency, value_date=on, booked_on=today, memo=AUTOMATIC_MEMO),
                lines,
            )
            for (branch, currency, on, today), lines in self._lines.items()
        )
        update_all([self.accounts[pk] for pk in sorted(self._changed)], ("balance", "accrued", "accrued_through"))
        self.movements, self._changed, self._lines = [], set(), defaultdict(list)
