"""A working copy of some accounts. Every movement and the day close are staged on one, and saved from it.

An account's interest, fees and programmed withdrawals are a pure function of its other movements. Settling works
them out again from the first month that is stale, and books the difference from what is already there. So catching up,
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
from formulas.savings_rates import Rate
from ledger.journal import BookingLine, write_entries
from ledger.models import JournalEntry
from savings.booking.journal_lines import worked_out_lines
from savings.booking.replay import MIRRORS, Flow, flows_of, missing_flows, replay
from savings.booking.tariffs import Tariffs
from savings.models import Movement, SavingsAccount

_SAVED_COLUMNS = ("balance", "accrued", "accrued_through", "closed_on")
AUTOMATIC_MEMO = "Intereses, comisiones y retiros programados de ahorros"


class AccountsDraft:
    """Some accounts, with the accounts that they pay into and all others that pay into those."""

    def __init__(self, accounts: Iterable[SavingsAccount]) -> None:
        self.accounts = {account.pk: account for account in accounts}
        self.movements: list[Movement] = []
        self.closing_interest: dict[int, Decimal] = {}
        self._stale: dict[int, date] = {}
        self._changed: set[int] = set()
        self._lines: dict[tuple[int, str, date, date], list[BookingLine]] = defaultdict(list)

    @classmethod
    def lock(cls, ids: Collection[int]) -> Self:
        """Only the account that receives the payments is locked. With one lock for them all, no deadlock can arise."""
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

    def stage(self, movements: Iterable[Movement], today: date, *, through: date | None = None) -> Self:
        """Add movements, and settle through yesterday or `through`. It refuses an overdraft, and saves nothing."""
        for movement in movements:
            self._add(movement)
        self.settle(through=through or today - ONE_DAY, today=today)
        return self

    def _add(self, movement: Movement) -> None:
        account = self.accounts[movement.account_id]
        account.balance += movement.net
        self.movements.append(movement)
        self._changed.add(account.pk)
        if movement.reverses and movement.kind == Movement.Kind.CLOSURE:
            account.closed_on = None
        if movement.reverses or movement.value_date <= account.accrued_through:
            self.replay_from(account, movement.value_date)

    def replay_from(self, account: SavingsAccount, day: date) -> None:
        self._stale[account.pk] = min(day, self._stale.get(account.pk, day))

    def settle(self, *, through: date, today: date) -> None:
        """Bring every open account to the end of `through`, and refuse a history that overdraws one."""
        for account in self.accounts.values():
            if account.is_open and account.accrued_through < through:
                self.replay_from(account, account.accrued_through + ONE_DAY)
        if self._stale:
            flows = flows_of(self.accounts, since=min(self._stale.values()).replace(day=1))
            tariffs = Tariffs(account.product_id for account in self.accounts.values())
            for movement in self.movements:
                flows[movement.account_id].append(Flow.of(movement))
            # Those that pay into another come first, as what they pay is part of its history.
            for account in self.accounts.values():
                if account.pk in self._stale:
                    self._replay(account, flows, tariffs.rates(account), through, today)
        for account in self.accounts.values():
            if account.balance < 0:
                message = _("Account %(number)s would be overdrawn by %(amount)s.")
                lacking = format_money(-account.balance, account.currency)
                raise ValidationError({"amount": message % {"number": account.number, "amount": lacking}})

    def _replay(
        self, account: SavingsAccount, flows: dict[int, list[Flow]], rates: Sequence[Rate], through: date, today: date
    ) -> None:
        start = self._stale.pop(account.pk).replace(day=1)
        last = account.closed_on - ONE_DAY if account.closed_on else max(through, account.accrued_through)
        account.accrued_through = last
        window = [flow for flow in flows[account.pk] if flow.on >= start]
        opening = account.balance - sum(flow.net for flow in window)
        try:
            accrual = replay(account, rates, window, start=start, opening=opening)
        except Invalid as invalid:
            raise ValidationError({"amount": f"{account.number}: {problem_text(invalid.problems[0])}"}) from invalid
        account.accrued = cents(accrual.accrued)
        if account.closed_on:
            self.closing_interest[account.pk], account.accrued = account.accrued, ZERO
        self._changed.add(account.pk)
        booked = {(flow.kind, flow.on) for flow in window}
        for flow in missing_flows(account, accrual, window):
            self._add_worked_out(account, flow, today, is_correction=(flow.kind, flow.on) in booked)
            if flow.kind in MIRRORS and account.linked_id:
                flows[account.linked_id].append(Flow(MIRRORS[flow.kind], flow.on, -flow.net))

    def _add_worked_out(self, account: SavingsAccount, flow: Flow, today: date, *, is_correction: bool) -> None:
        shared = {"value_date": flow.on, "booked_on": today, "is_correction": is_correction}
        movement = Movement(account_id=account.pk, kind=flow.kind, amount=flow.net, **shared)
        account.balance += flow.net
        self.movements.append(movement)
        linked = None
        if flow.kind in MIRRORS and account.linked_id:
            linked = self.accounts[account.linked_id]
            movement.detail = linked.number
            kind = MIRRORS[flow.kind]
            self._add(Movement(account_id=linked.pk, kind=kind, amount=-flow.net, detail=account.number, **shared))
        self._lines[account.branch_id, account.currency, flow.on, today] += worked_out_lines(movement, account, linked)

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
        update_all([self.accounts[pk] for pk in sorted(self._changed)], _SAVED_COLUMNS)
        self.movements, self._changed, self._lines = [], set(), defaultdict(list)
