"""Reverse a receipt that may bring shares back to life."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from groups.models import OPEN, Cycle, Share, Status
from groups.selectors import lock_members, shares_held
from groups.services.saving import reverse_savings
from ledger.models import Receipt
from ledger.orders import Order
from loans.booking.draft import lock_loans
from loans.models import Movement
from loans.services.reversal import reverse_movements


def check_one_live_loan_each(member_ids: list[int]) -> None:
    live = defaultdict(list)
    for share in shares_held(member_ids, [Status.ACTIVE]).order_by("pk"):
        live[share.loan.member].append(share.cycle)
    for member, cycles in live.items():
        if len(cycles) > 1:
            message = _("This would leave %(member)s in two live group loans: %(first)s, and %(second)s.")
            raise ValidationError(message % {"member": member, "first": cycles[0], "second": cycles[1]})


def _check_no_other_is_open(cycle: Cycle) -> None:
    still_open = cycle.group.cycles.filter(shares__loan__status__in=OPEN).distinct()
    if cycle in still_open and (other := still_open.exclude(pk=cycle.pk).first()):
        message = _("This would reopen cycle %(first)s while cycle %(second)s is open. Withdraw or reverse that first.")
        raise ValidationError(message % {"first": cycle.number, "second": other.number})


def _imported_with(receipt: Receipt) -> list[Receipt]:
    """An imported cycle has an opening receipt for each share. These are the others that still stand."""
    imported = Movement.objects.filter(kind__in=Movement.OPENINGS, imported=True, reversed_by=None)
    others = imported.filter(loan__share__cycle__in=imported.filter(receipt=receipt).values("loan__share__cycle"))
    return list(Receipt.objects.filter(loan_movements__in=others).exclude(pk=receipt.pk).order_by("pk"))


def reject_annulled(loan_ids: Iterable[int]) -> None:
    """A cycle whose imported loans were annulled gives its number back."""
    Cycle.objects.filter(shares__loan__in=list(loan_ids), shares__loan__status=Status.REJECTED).update(rejected=True)


@transaction.atomic
def reverse_shares(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    others = _imported_with(receipt)
    shares = Share.objects.filter(loan__movements__receipt__in=[receipt, *others])
    members = dict(shares.values_list("loan", "loan__member"))
    # The same order of locks as a disbursement: loans, members, and then the till.
    lock_loans(members)
    lock_members(members.values())
    cycles = Cycle.objects.filter(shares__loan__in=list(members))
    was_open = Share.objects.filter(cycle__in=cycles, loan__status__in=OPEN).exists()
    reverse_savings(
        order, receipt, Share.objects.filter(cycle__in=cycles).values_list("loan__member", flat=True), reason
    )
    reversal = reverse_movements(order=order, receipt=receipt, reason=reason)
    for other in others:
        its_order = replace(order, key=f"{order.key}:{other.pk}").asking("reversal", other.pk)
        reverse_movements(order=its_order, receipt=other, reason=reason)
    reject_annulled(members)
    check_one_live_loan_each(list(members.values()))
    if not was_open:
        _check_no_other_is_open(cycles[0])
    return reversal


def check_joint_reversal(receipt: Receipt) -> None:
    """A joint receipt may have paid a share off."""
    revived = Share.objects.filter(loan__movements__receipt=receipt)
    check_one_live_loan_each(list(revived.values_list("loan__member", flat=True)))
    for cycle in Cycle.objects.filter(shares__in=revived):
        _check_no_other_is_open(cycle)
