"""Undo a file of loans, or of their payments."""

from collections.abc import Sequence

from groups.services.reversal import check_one_live_loan_each, reject_annulled
from imports.models import StatedBalance
from imports.undoing.base import UndoRun, refuse_touched
from ledger.models import Receipt
from loans.booking.draft import lock_loans
from loans.models import Loan, Movement, Renewal
from loans.services.reversal import annul, reverse_all


def _standing_movements(loan_ids: Sequence[int]) -> list[tuple[int, int, str]]:
    """Each with its loan, its receipt and the loan's number, oldest first."""
    movements = Movement.objects.filter(loan__in=loan_ids, reversed_by=None).order_by("loan", "sequence")
    return list(movements.values_list("loan", "receipt", "loan__number"))


def _reverse(run: UndoRun, loan_ids: Sequence[int]) -> None:
    """All are locked and checked before the first posting, as a teller may hold one and be waiting for a receipt."""
    own, touched = set(run.receipts), []
    for some in run.chunks(loan_ids):
        list(Loan.objects.select_for_update(no_key=True).filter(pk__in=some).order_by("pk").values_list("pk"))
        begun = set(some) if run.records else set()
        for loan_id, receipt_id, number in _standing_movements(some):
            if receipt_id in own:
                begun.add(loan_id)
            elif loan_id in begun:
                touched.append(number)
        if run.records:
            waiting = Renewal.objects.filter(earlier__in=some).exclude(loan__status=Loan.Status.REJECTED)
            touched += waiting.values_list("earlier__number", flat=True)
    refuse_touched(touched)
    for some in run.chunks(loan_ids):
        ids = [receipt_id for _loan, receipt_id, _number in _standing_movements(some) if receipt_id in own]
        receipts = Receipt.objects.in_bulk(ids)
        if asked := [(run.order(receipts[pk]), receipts[pk]) for pk in reversed(ids)]:
            reverse_all(asked, lock_loans(some), run.reason)


def undo_loans(run: UndoRun) -> str:
    loan_ids = sorted(run.records)
    _reverse(run, loan_ids)
    for some in run.chunks(loan_ids):
        annul(some, run.order(), run.reason)
        reject_annulled(some)
        StatedBalance.objects.filter(loan__in=some).delete()
    return ""


def undo_payments(run: UndoRun) -> str:
    paid = (
        Movement.objects.filter(receipt__in=some).values_list("loan", flat=True) for some in run.chunks(run.receipts)
    )
    loan_ids = sorted({pk for some in paid for pk in some})
    _reverse(run, loan_ids)
    for some in run.chunks(loan_ids):
        shares = Loan.objects.filter(pk__in=some, share__isnull=False)
        check_one_live_loan_each(list(shares.values_list("member", flat=True)))
    return ""
