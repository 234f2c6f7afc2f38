"""Reverse an opening, with all that followed from it, or a withdrawal."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.models import AuditRecord
from core.storage.bulk import update_all
from core.trail import audit
from deposits.booking.draft import DepositDraft, load_drafts
from deposits.booking.journal_lines import lines_of
from deposits.booking.replay import replay
from deposits.booking.save import post_changes, save_standings
from deposits.models import Movement, TermDeposit
from deposits.services.instructions import check_account
from deposits.services.withdrawal import check_not_pledged
from formulas.dates import ONE_DAY
from ledger.contracts import paying_kind
from ledger.journal import negated
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import post_all, reversal_of
from ledger.reversal import already_reversed


def is_reversible(receipt: Receipt) -> bool:
    """What the day close did follows from the opening, and is only reversed with it."""
    return not receipt.deposit_movement.is_automatic


def _undo(order: Order, draft: DepositDraft, undone: Sequence[Movement], reason: str) -> Receipt:
    """The first of them takes the order's own key."""
    deposit = draft.deposit
    orders = [order, *(replace(order, key=f"{order.key}:{each.sequence}") for each in undone[1:])]
    reversals = post_all(
        [
            reversal_of(each.receipt, order=own, lines=negated(lines_of(each, deposit.number)), reason=reason)
            for each, own in zip(undone, orders, strict=True)
        ]
    )
    for movement, reversal in zip(undone, reversals, strict=True):
        movement.reversed_by = reversal
    update_all(undone, ["reversed_by"])
    draft.movements = [each for each in draft.movements if each not in undone]
    draft.current = replay(draft.movements)
    save_standings([draft])
    action = gettext_noop("Reversed a term deposit's movement")
    AuditRecord.objects.bulk_create(
        audit.draft(order.staff, action, deposit, after={"receipt": each.receipt.number, "reason": reason})
        for each in undone
    )
    return reversals[0]


def annul(order: Order, draft: DepositDraft, reason: str) -> Receipt:
    """On a locked draft. Its payouts are taken back from the holder's account, and its code is free again."""
    if draft.movements[-1].kind in Movement.ENDINGS:
        raise ValidationError(
            _("Deposit %(number)s was taken out. Reverse that first.") % {"number": draft.deposit.number}
        )
    check_not_pledged(draft.deposit, order.today)
    TermDeposit.objects.filter(pk=draft.deposit.pk).update(old_code="")
    # The opening goes first: if it came from the account, that is what covers the payouts.
    return _undo(order, draft, draft.movements, reason)


@transaction.atomic
def reverse_movement(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Reach it through `ledger.reversal.reverse_receipt`, which checks who asks."""
    draft = load_drafts([receipt.subject_id], lock=True)[receipt.subject_id]
    if repeated := already_reversed(order, receipt):
        return repeated
    deposit = draft.deposit
    paying_kind().lock_all([deposit.account_id] if deposit.account_id else [])
    if receipt.deposit_movement.kind in Movement.OPENINGS:
        return annul(order, draft, reason)
    try:
        check_account(deposit, deposit.account_id)
    except ValidationError:
        message = _("Account %(number)s is closed. Reverse its closure first.")
        raise ValidationError(message % {"number": deposit.account}) from None
    reversal = _undo(order, draft, draft.movements[-1:], reason)
    post_changes(draft.catch_up(order.today - ONE_DAY, order.today))
    return reversal
