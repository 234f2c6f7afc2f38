"""What loans offer to the rest of Cuadra."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db.models import Count, Q, Sum
from django.utils.translation import gettext_lazy as _
from djmoney.money import Money

from core.models import Branch
from formulas.money import ZERO
from ledger.contracts import BalanceKind, BranchDay, HandOver, Hit, Holdings, Total, register
from ledger.findings import Check, sum_of
from ledger.models import LedgerAccount, Receipt
from loans import papers, selectors, verification
from loans.history import AT_RISK_AFTER_DAYS, DISBURSED, LOANS_AT_ONCE, late_members, past_loans
from loans.models import Loan, Movement
from loans.services import joint
from loans.services.closing import close_loans
from loans.services.reversal import reverse_movements

SETTLED = (Loan.Status.PAID, Loan.Status.REJECTED)


class Loans(BalanceKind):
    name, position, model = "loans", 10, Loan
    _meaning = _("Each schedule, payment split and balance is worked out again, and compared with the journal.")
    check = Check("loans", _("Loans"), _meaning, verification.differences, Loan, chunk_size=250)
    label = _("Loans")
    behind = staticmethod(selectors.loans_behind)
    close = staticmethod(close_loans)
    reverse = staticmethod(reverse_movements)
    receipt_links = staticmethod(papers.receipt_links)
    money_of = staticmethod(verification.money_of)
    claims_on = staticmethod(selectors.loans_backed_by)
    payables = staticmethod(joint.payables)
    stage_part = staticmethod(joint.stage_part)
    stage_undoing = staticmethod(joint.stage_undoing)
    stage_offset = staticmethod(joint.stage_offset)
    late_members = staticmethod(late_members)

    def owns(self, receipt: Receipt) -> bool:
        return isinstance(receipt.subject, Loan) and not receipt.subject.product.is_group

    def find(self, text: str, limit: int) -> list[Hit]:
        loans = selectors.with_number(text).select_related("member", "product").defer("terms", "state")
        return [Hit(f"{each.number} · {each.product}", each.member.name, each.get_absolute_url()) for each in loans]

    def holdings(self, member_id: int, today: date) -> Holdings:
        debts, amounts = selectors.debts_of(member_id, today), []
        for loan, due, _days_late, written_off in debts:
            figures = {Total.DUE: due, Total.OWED: loan.balance, Total.WRITTEN_OFF: written_off}
            amounts += [(total, Money(amount, loan.currency)) for total, amount in figures.items()]
        return Holdings("loans/member_loans.html", debts, amounts, max((debt.days_late for debt in debts), default=0))

    def live_in(self, branch: Branch) -> int:
        return Loan.objects.filter(branch=branch).exclude(status__in=[*SETTLED, Loan.Status.WRITTEN_OFF]).count()

    def hand_over(self, moving: HandOver) -> int:
        """A share of a group loan moves with its group."""
        return moving.apply_to(moving.among(Loan.objects.filter(share=None).exclude(status__in=SETTLED)))

    def control_totals(self, currency: str) -> dict[LedgerAccount, Decimal]:
        loans = Loan.objects.filter(currency=currency)
        lost_earlier = Movement.objects.filter(
            loan__in=loans.exclude(written_off=None), kind=Movement.Kind.WRITE_OFF, imported=True, reversed_by=None
        )
        return {
            LedgerAccount.LOANS: sum_of(loans, "balance"),
            LedgerAccount.WRITE_OFFS: sum_of(loans, "written_off") - sum_of(lost_earlier, "principal"),
            LedgerAccount.RECOVERIES: -sum_of(loans, "recovered"),
            LedgerAccount.OWED_TO_CLIENTS: -sum_of(loans, "owed_to_client"),
        }

    def branch_totals(self, days: Sequence[date]) -> Iterator[tuple[BranchDay, dict[str, Any]]]:
        """SQL adds up the loans that have not moved since the first day. Only the others are replayed."""
        unmoved = Loan.objects.filter(status=Loan.Status.ACTIVE, last_moved_on__lte=min(days))
        for day in days:
            edge = day - timedelta(AT_RISK_AFTER_DAYS)
            for figures in unmoved.values("branch", "currency").annotate(
                loans=Count("pk"),
                current=Sum("balance", filter=Q(next_due_on__gte=day), default=ZERO),
                late=Sum("balance", filter=Q(next_due_on__gte=edge, next_due_on__lt=day), default=ZERO),
                at_risk=Sum("balance", filter=Q(next_due_on__lt=edge), default=ZERO),
            ):
                yield (day, figures["branch"], figures["currency"]), dict(figures)
        moved = iter(
            Loan.objects.filter(status__in=DISBURSED, last_moved_on__gt=min(days)).values_list("pk", flat=True)
        )
        while some := list(islice(moved, LOANS_AT_ONCE)):
            for past in past_loans(list(Loan.objects.filter(pk__in=some)), days):
                late = past.ageing.days_late
                figure = "at_risk" if late > AT_RISK_AFTER_DAYS else "late" if late else "current"
                yield (past.day, past.loan.branch_id, past.loan.currency), {"loans": 1, figure: past.balance}


register(Loans())
