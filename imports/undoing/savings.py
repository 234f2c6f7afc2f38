"""Undo a file of savings accounts, or of payment orders."""

from collections.abc import Sequence

from deposits.models import TermDeposit
from imports.undoing.base import UndoRun, refuse_touched
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, post_changes
from savings.models import Movement, PaymentOrder, SavingsAccount
from savings.services.reversal import annul_accounts, opposite_of


def _posted(account_ids: Sequence[int]) -> list[Movement]:
    """Those that stand and have a receipt, oldest first. Interest follows from them, and is replayed."""
    movements = Movement.objects.filter(account__in=account_ids, receipt__isnull=False, reverses=None, reversal=None)
    return list(movements.select_related("account", "receipt").order_by("pk"))


def _reverse(run: UndoRun, own: Sequence[Movement]) -> None:
    draft = AccountsDraft.lock({movement.account_id for movement in own})
    changes = [Change(run.order(each.receipt), opposite_of(each, run.today), run.reason) for each in reversed(own)]
    post_changes(draft, changes, run.today)


def undo_accounts(run: UndoRun) -> str:
    # An account that pays into another is newer than it, and has to go first.
    account_ids, own, touched = sorted(run.records, reverse=True), set(run.records), []
    for some in run.chunks(account_ids):
        AccountsDraft.lock(some)
        touched += [each.account.number for each in _posted(some) if each.kind != Movement.Kind.OPENING]
        payers = SavingsAccount.objects.filter(linked__in=some, closed_on=None).values_list("pk", "linked__number")
        touched += [number for pk, number in payers if pk not in own]
        paid_into = TermDeposit.objects.filter(account__in=some, status=TermDeposit.Status.ACTIVE)
        touched += paid_into.values_list("account__number", flat=True)
        touched += SavingsAccount.objects.filter(pk__in=some).exclude(closed_on=None).values_list("number", flat=True)
    refuse_touched(touched)
    for some in run.chunks(account_ids):
        _reverse(run, _posted(some))
    for some in run.chunks(account_ids):
        annul_accounts(some, run.order(), run.reason)
    return ""


def undo_payment_orders(run: UndoRun) -> str:
    credited = (Movement.objects.filter(receipt__in=some) for some in run.chunks(run.receipts))
    account_ids = sorted({pk for some in credited for pk in some.values_list("account", flat=True)})
    own, touched = set(run.receipts), []
    for some in run.chunks(account_ids):
        AccountsDraft.lock(some)
        begun = set()
        for movement in _posted(some):
            if movement.receipt_id in own:
                begun.add(movement.account_id)
            elif movement.account_id in begun:
                touched.append(movement.account.number)
    refuse_touched(touched)
    for some in run.chunks(account_ids):
        movements = [each for each in _posted(some) if each.receipt_id in own]
        PaymentOrder.objects.filter(receipt__in=[each.receipt_id for each in movements]).update(is_reversed=True)
        _reverse(run, movements)
    return ""
