"""What group loans offer to the rest of Cuadra. Their balances are their members' loans', so they have none."""

from collections.abc import Iterator
from datetime import date

from django.core.exceptions import ValidationError
from django.db import IntegrityError
from django.utils.translation import gettext as _, gettext_lazy

from groups.models import Cycle, Group
from groups.papers import cycle_receipt_links
from groups.selectors import matching, stays_of
from groups.services.reversal import check_joint_reversal, reverse_shares
from ledger.contracts import ContractKind, HandOver, Hit, Holdings, Link, register
from ledger.models import Receipt
from loans import papers as loan_papers
from loans.contract import SETTLED
from loans.models import Loan


class GroupLoans(ContractKind):
    name, position, model = "groups", 20, Cycle
    label = gettext_lazy("Groups")
    reverse = staticmethod(reverse_shares)
    check_joint_reversal = staticmethod(check_joint_reversal)

    def owns(self, receipt: Receipt) -> bool:
        """A member who pays alone at the counter gets a loan's receipt, and reversing it needs the group's checks."""
        return super().owns(receipt) or (isinstance(receipt.subject, Loan) and receipt.subject.product.is_group)

    def receipt_links(self, receipt: Receipt) -> list[Link]:
        cycle = receipt.subject
        return cycle_receipt_links(cycle, receipt) if isinstance(cycle, Cycle) else loan_papers.receipt_links(receipt)

    def find(self, text: str, limit: int) -> Iterator[Hit]:
        for group in Group.objects.filter(matching(text)).select_related("branch").order_by("search_name")[:limit]:
            detail = f"{_('Group')} {group.number} · {group.branch}"
            yield Hit(group.name, detail, group.get_absolute_url(), by_name=True)

    def holdings(self, member_id: int, today: date) -> Holdings:
        return Holdings("groups/member_groups.html", stays_of.all(member_id))

    def hand_over(self, moving: HandOver) -> int:
        """A group moves whole, and so not with one of its members."""
        groups = [] if moving.member_id else list(moving.among(Group.objects.all()).values_list("pk", flat=True))
        shares = Loan.objects.filter(share__cycle__group__in=groups).exclude(status__in=SETTLED)
        moving.apply_to(shares)
        try:
            return moving.apply_to(Group.objects.filter(pk__in=groups))
        except IntegrityError:
            message = _("The other branch has a group of the same name. Rename one of them first.")
            raise ValidationError(message) from None


register(GroupLoans())
