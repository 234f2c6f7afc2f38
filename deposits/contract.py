"""What term deposits offer to the rest of Cuadra."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _
from djmoney.money import Money

from core.models import Branch
from deposits import papers, selectors, verification
from deposits.models import Movement, TermDeposit
from deposits.services import reversal
from deposits.services.closing import close_deposits
from ledger.contracts import BalanceKind, BranchDay, HandOver, Hit, Holdings, Total, register
from ledger.findings import Check, sum_of
from ledger.models import LedgerAccount


class TermDeposits(BalanceKind):
    name, position, model = "deposits", 40, TermDeposit
    label = _("Term deposits")
    _meaning = _("Each payout, renewal and cancellation is worked out again, and compared with the journal.")
    check = Check("deposits", label, _meaning, verification.differences, TermDeposit, chunk_size=500)
    behind = staticmethod(selectors.deposits_behind)
    close = staticmethod(close_deposits)
    reverse = staticmethod(reversal.reverse_movement)
    is_reversible = staticmethod(reversal.is_reversible)
    receipt_links = staticmethod(papers.receipt_links)
    money_of = staticmethod(verification.money_of)
    claims_on = staticmethod(selectors.paying_into)
    pledgeable = staticmethod(selectors.pledgeable)

    def find(self, text: str, limit: int) -> list[Hit]:
        deposits = TermDeposit.objects.filter(selectors.numbered(text)).select_related("member", "product")
        return [Hit(each.label, each.member.name, each.get_absolute_url()) for each in deposits]

    def holdings(self, member_id: int, today: date) -> Holdings:
        deposits = selectors.deposits_of.all(member_id)
        saved = [(Total.SAVED, Money(each.balance, each.currency)) for each in deposits]
        return Holdings("deposits/member_deposits.html", deposits, saved)

    def live_in(self, branch: Branch) -> int:
        return TermDeposit.objects.filter(branch=branch, closed_on=None).count()

    def hand_over(self, moving: HandOver) -> int:
        return moving.move_to_branch(TermDeposit.objects.filter(closed_on=None))

    def control_totals(self, currency: str) -> dict[LedgerAccount, Decimal]:
        standing = Movement.objects.filter(deposit__currency=currency, reversed_by=None)
        return {
            LedgerAccount.DEPOSITS: -sum_of(TermDeposit.objects.filter(currency=currency), "balance"),
            LedgerAccount.DEPOSIT_INTEREST: sum_of(standing, "interest"),
        }

    def branch_totals(self, days: Sequence[date]) -> Iterator[tuple[BranchDay, dict[str, Any]]]:
        for day in days:
            moved = Movement.objects.filter(reversed_by=None, value_date__lte=day).order_by()
            for branch_id, currency, held in moved.values_list("deposit__branch", "deposit__currency").annotate(
                Sum("principal")
            ):
                yield (day, branch_id, currency), {"deposits": held}


register(TermDeposits())
