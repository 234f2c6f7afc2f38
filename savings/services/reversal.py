"""Reverse a savings receipt: the account is replayed without it, and interest already credited is corrected."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.models import AuditRecord
from core.trail import audit
from ledger.models import Receipt
from ledger.orders import Order
from ledger.reversal import already_reversed
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, post_changes
from savings.models import Movement, PaymentOrder, SavingsAccount


def opposite_of(original: Movement, today: date) -> Movement:
    return Movement(
        account_id=original.account_id,
        kind=original.kind,
        value_date=original.value_date,
        booked_on=today,
        amount=-original.amount,
        itf=-original.itf,
        itf_rate=original.itf_rate,
        reverses=original,
        detail=original.detail,
    )


@transaction.atomic
def reverse_movement(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Reach it through `ledger.reversal.reverse_receipt`, which checks who asks."""
    moved = {movement.account_id: movement for movement in receipt.savings_movements.all()}
    draft = AccountsDraft.lock(moved)
    if repeated := already_reversed(order, receipt):
        return repeated
    original = moved[receipt.subject_id]
    _check_open(draft.accounts[receipt.subject_id], original)
    PaymentOrder.objects.filter(receipt=receipt).update(is_reversed=True)
    return post_changes(draft, [Change(order, opposite_of(original, order.today), reason)], order.today)[0]


def _check_open(account: SavingsAccount, original: Movement) -> None:
    for each in (None if original.kind == Movement.Kind.CLOSURE else account, account.linked):
        if each and each.closed_on:
            message = _("Account %(number)s is closed. Reverse its closure first.")
            raise ValidationError(message % {"number": each.number})


def annul_accounts(account_ids: Sequence[int], order: Order, reason: str) -> None:
    """For imported accounts whose opening balances have been reversed. They close, and their codes are free again."""
    accounts = SavingsAccount.objects.filter(pk__in=account_ids)
    action = gettext_noop("Annulled an imported account")
    AuditRecord.objects.bulk_create(
        audit.draft(order.staff, action, each, before={"old_code": each.old_code}, after={"reason": reason})
        for each in accounts
    )
    accounts.update(closed_on=order.today, old_code="")
