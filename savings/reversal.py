"""Reverse a savings receipt: the account is replayed without it, and interest already credited is corrected."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.access import require
from core.roles import Role
from core.trail import audit
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import post_reversal
from ledger.reversal import already_reversed, reversal_fingerprint
from savings.books import Books
from savings.models import Movement, PaymentOrder, SavingsAccount
from savings.posting import lines_of, settled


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
    require(order.staff, Role.SUPERVISOR)
    moved = {movement.account_id: movement for movement in receipt.savings_movements.all()}
    account = Books.lock(moved).accounts[receipt.subject_id]
    if repeated := already_reversed(order, receipt):
        return repeated
    original = moved[account.pk]
    _check_open(account, original)
    opposite = opposite_of(original, order.today)
    if receipt.channel == Channel.CASH:
        # Tried first on its own, so that an overdraft is refused before the till is asked for cash.
        _replayed(opposite)
    reversal = post_reversal(
        order=order,
        fingerprint=reversal_fingerprint(order, receipt),
        original=receipt,
        lines=lines_of(opposite, account),
        reason=reason,
    )
    opposite.receipt = reversal
    _replayed(opposite).save()
    if original.kind == Movement.Kind.CLOSURE:
        # Only now: taking the money back from a linked account settles this one too, and would find it open and empty.
        SavingsAccount.objects.filter(pk=account.pk).update(closed_on=None)
    PaymentOrder.objects.filter(receipt=receipt).update(is_reversed=True)
    after = {"receipt": receipt.number, "reason": reason}
    audit.record(order.staff, gettext_noop("Reversed a savings movement"), account, after=after)
    return reversal


def _check_open(account: SavingsAccount, original: Movement) -> None:
    for each in (None if original.kind == Movement.Kind.CLOSURE else account, account.linked):
        if each and each.closed_on:
            message = _("Account %(number)s is closed. Reverse its closure first.")
            raise ValidationError(message % {"number": each.number})


def _replayed(opposite: Movement) -> Books:
    books = Books.lock([opposite.account_id])
    account = books.accounts[opposite.account_id]
    if opposite.kind == Movement.Kind.CLOSURE:
        account.closed_on = None
    books.replay_from(account, opposite.value_date)
    return settled(books, [opposite], opposite.booked_on)
