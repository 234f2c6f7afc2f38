"""What savings accounts offer to the rest of Cuadra."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, Sum
from django.utils.translation import gettext_lazy as _
from djmoney.money import Money

from core.models import Branch
from ledger.contracts import BalanceKind, BranchDay, HandOver, Hit, Holdings, Total, register
from ledger.findings import Check, sum_of
from ledger.models import LedgerAccount
from savings import selectors, verification
from savings.models import Movement, SavingsAccount
from savings.services import joint
from savings.services.closing import close_accounts
from savings.services.paying import PayingAccounts
from savings.services.reversal import reverse_movement


class Savings(BalanceKind, PayingAccounts):
    name, position, model = "savings", 30, SavingsAccount
    _meaning = _("Each balance and each month's interest and fee is worked out again, and compared with the journal.")
    check = Check("accounts", _("Savings accounts"), _meaning, verification.differences, SavingsAccount, chunk_size=500)
    label = _("Savings accounts")
    behind = staticmethod(selectors.accounts_behind)
    close = staticmethod(close_accounts)
    reverse = staticmethod(reverse_movement)
    money_of = staticmethod(verification.deposited_with)
    payables = staticmethod(joint.payables)
    stage_part = staticmethod(joint.stage_part)
    stage_undoing = staticmethod(joint.stage_undoing)

    def find(self, text: str, limit: int) -> list[Hit]:
        accounts = SavingsAccount.objects.filter(selectors.numbered(text)).select_related("member", "product")
        return [Hit(each.label, each.member.name, each.get_absolute_url()) for each in accounts]

    def holdings(self, member_id: int, today: date) -> Holdings:
        accounts = selectors.accounts_of.all(member_id)
        saved = [(Total.SAVED, Money(account.balance, account.currency)) for account in accounts]
        return Holdings("savings/member_accounts.html", accounts, saved)

    def live_in(self, branch: Branch) -> int:
        return SavingsAccount.objects.filter(branch=branch, closed_on=None).count()

    def hand_over(self, moving: HandOver) -> int:
        return moving.move_to_branch(SavingsAccount.objects.filter(closed_on=None))

    def control_totals(self, currency: str) -> dict[LedgerAccount, Decimal]:
        movements = Movement.objects.filter(account__currency=currency)
        return {
            LedgerAccount.SAVINGS: -sum_of(SavingsAccount.objects.filter(currency=currency), "balance"),
            LedgerAccount.SAVINGS_INTEREST: sum_of(movements.filter(kind=Movement.Kind.INTEREST), "amount"),
            LedgerAccount.SAVINGS_FEES: sum_of(movements.filter(kind=Movement.Kind.UPKEEP), "amount"),
        }

    def branch_totals(self, days: Sequence[date]) -> Iterator[tuple[BranchDay, dict[str, Any]]]:
        """Today's balances, less what has moved since each day."""
        accounts = SavingsAccount.objects.values_list("branch", "currency")
        for day in days:
            was_open = Count("pk", filter=Q(opened_on__lte=day) & (Q(closed_on=None) | Q(closed_on__gt=day)))
            for branch_id, currency, count, balance in accounts.annotate(open=was_open, held=Sum("balance")):
                yield (day, branch_id, currency), {"accounts": count, "savings": balance}
            later = Movement.objects.filter(value_date__gt=day).values_list("account__branch", "account__currency")
            for branch_id, currency, amount, itf in later.annotate(Sum("amount"), Sum("itf")):
                yield (day, branch_id, currency), {"savings": itf - amount}


register(Savings())
