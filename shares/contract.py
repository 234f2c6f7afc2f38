"""What share accounts offer to the rest of Cuadra."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from ledger.contracts import BalanceKind, BranchDay, HandOver, Hit, Holdings, register
from ledger.findings import Check, sum_of
from ledger.models import LedgerAccount
from shares import good_standing, selectors, verification
from shares.models import CURRENCY, ShareAccount
from shares.services.reversal import reverse_receipt_of_shares


class ShareCapital(BalanceKind):
    name, position, model = "shares", 5, ShareAccount
    label = gettext_lazy("Share capital")
    _meaning = gettext_lazy("Each member's contributions are added up again, and compared with the journal.")
    check = Check("shares", label, _meaning, verification.differences, ShareAccount, chunk_size=1000)
    reverse = staticmethod(reverse_receipt_of_shares)
    money_of = staticmethod(verification.money_of)
    departures = staticmethod(good_standing.departures)
    warnings_about = staticmethod(good_standing.warnings_about)

    def find(self, text: str, limit: int) -> list[Hit]:
        accounts = list(ShareAccount.objects.filter(selectors.numbered(text)).select_related("member"))
        shown = accounts if accounts and selectors.is_cooperative() else []
        return [Hit(f"{_('Member')} {each.number}", each.member.name, each.member.get_absolute_url()) for each in shown]

    def holdings(self, member_id: int, today: date) -> Holdings:
        if not selectors.is_cooperative():
            return Holdings("shares/member_shares.html", ())
        earlier = selectors.accounts_of(member_id).exclude(left_on=None).exclude(status=ShareAccount.Status.ANNULLED)
        return Holdings(
            "shares/member_shares.html", [{"current": good_standing.standing_of(member_id, today), "earlier": earlier}]
        )

    def behind(self, day: date) -> QuerySet[ShareAccount]:
        """Share capital accrues nothing, so the close has no work here."""
        return ShareAccount.objects.none()

    def close(self, ids: Sequence[int], day: date, today: date) -> None:
        return

    def live_in(self, branch: Branch) -> int:
        return ShareAccount.objects.filter(branch=branch, left_on=None).count()

    def hand_over(self, moving: HandOver) -> int:
        return moving.move_to_branch(ShareAccount.objects.filter(left_on=None))

    def control_totals(self, currency: str) -> dict[LedgerAccount, Decimal]:
        totals = {
            LedgerAccount.SHARE_CAPITAL: -sum_of(ShareAccount.objects.all(), "balance"),
            LedgerAccount.ADMISSION_FEES: -sum_of(selectors.standing_movements(), "fee"),
        }
        return totals if currency == CURRENCY else dict.fromkeys(totals, Decimal(0))

    def branch_totals(self, days: Sequence[date]) -> list[tuple[BranchDay, dict[str, Any]]]:
        """It is neither portfolio nor savings, so the home page's figures leave it out."""
        return []


register(ShareCapital())
