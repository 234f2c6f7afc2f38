"""Write staged changes: receipts and journal, movements, schedule versions, the loans and the audit trail."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext_noop

from core.models import AuditRecord
from core.storage.bulk import insert_all, update_all
from core.trail import audit
from formulas.storage import dump_schedule
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import Posting, post_all
from loans.book import Change
from loans.models import SPLIT, Loan, Movement, Paper, ScheduleVersion
from loans.receipts import items_of, notes_of
from loans.standing import NOT_DISBURSED

Posted = Sequence[tuple[Change, Receipt]]

SIGNED_COLUMNS = ("terms", "version", "tea", "disbursed_on")
ACTIONS = {
    Movement.Kind.DISBURSEMENT: gettext_noop("Disbursed a loan"),
    Movement.Kind.PAYMENT: gettext_noop("Took a loan payment"),
    Movement.Kind.WAIVER: gettext_noop("Waived late charges"),
    Movement.Kind.WRITE_OFF: gettext_noop("Wrote a loan off"),
    Movement.Kind.RECOVERY: gettext_noop("Recorded a recovery"),
    Movement.Kind.REFUND: gettext_noop("Refunded an overpayment"),
}


class Request(NamedTuple):
    """A staged change, with the order that asked for it."""

    order: Order
    fingerprint: str
    change: Change


def _posting(request: Request) -> Posting:
    change = request.change
    loan, movement = change.book.loan, change.movement
    return Posting(
        order=request.order,
        fingerprint=request.fingerprint,
        kind=Receipt.Kind(movement.effect),
        value_date=movement.value_date,
        currency=loan.currency,
        amount=change.money,
        lines=change.lines,
        subject=loan,
        contract=loan.number,
        holder=loan.member.name,
        holder_document=loan.member.document,
        member_id=loan.member_id,
        items=items_of(change),
        notes=notes_of(change),
    )


def post_each(requests: Sequence[Request]) -> list[Receipt]:
    """One receipt for each change, in the order in which they were staged, in a fixed number of queries."""
    receipts = post_all([_posting(request) for request in requests])
    save_changes([(request.change, receipt) for request, receipt in zip(requests, receipts, strict=True)])
    return receipts


def post_one(order: Order, fingerprint: str, change: Change) -> Receipt:
    return post_each([Request(order, fingerprint, change)])[0]


def save_changes(posted: Posted, reason: str = "") -> None:
    """For changes whose receipt has been posted. Many may share one. `reason` is that of a reversal."""
    records = [_audit_record(change, receipt, reason) for change, receipt in posted]
    _save_movements(posted)
    _save_schedules(posted)
    _void_papers(posted)
    _save_loans(posted)
    insert_all(records)


def _audit_record(change: Change, receipt: Receipt, reason: str) -> AuditRecord:
    loan, movement = change.book.loan, change.movement
    before = {"balance": change.turn.before.balance if change.turn else loan.balance}
    standing = change.turn.after if change.turn else change.book.current
    after = {
        "receipt": receipt.number,
        "amount": movement.amount,
        "value_date": movement.value_date,
        "balance": standing.balance if standing else 0,
    }
    if reason or movement.reason:
        after["reason"] = reason or movement.reason
    if receipt.branch_id != loan.branch_id:
        after["home_branch"] = loan.branch.name
    action = ACTIONS[Movement.Kind(movement.kind)] if change.turn else gettext_noop("Reversed a loan movement")
    is_first = change.turn and movement.kind == Movement.Kind.DISBURSEMENT
    return audit.draft(receipt.staff, action, loan, before=None if is_first else before, after=after)


def _save_movements(posted: Posted) -> None:
    new, changed = [], {}
    for change, receipt in posted:
        for movement in change.corrected:
            movement.corrected_by = receipt
        if change.turn:
            change.movement.receipt = receipt
            new.append(change.movement)
        else:
            change.movement.reversed_by = receipt
        changed.update({each.pk: each for each in (change.movement, *change.corrected) if each.pk})
    insert_all(new)
    update_all(list(changed.values()), (*SPLIT, "reversed_by", "corrected_by"))


def _version_for(change: Change, receipt: Receipt) -> ScheduleVersion:
    """A correction that brings an earlier schedule back makes it current again, rather than a copy of it."""
    assert change.schedule is not None
    cause, schedule = change.schedule
    versions, stored = change.book.versions, dump_schedule(schedule)
    if cause == ScheduleVersion.Cause.CORRECTION:
        for earlier in reversed(versions):
            if earlier.schedule == stored:
                return earlier
    version = ScheduleVersion(
        loan=change.book.loan,
        number=len(versions) + 1,
        cause=cause,
        value_date=change.movement.value_date if change.turn else receipt.booked_on,
        receipt=receipt,
        schedule=stored,
    )
    versions.append(version)
    return version


def _save_schedules(posted: Posted) -> None:
    current = {}
    for change, receipt in posted:
        if change.schedule or change.book.current is None:
            current[change.book] = _version_for(change, receipt) if change.schedule else None
    if not current:
        return
    ScheduleVersion.objects.filter(loan__in=[book.loan for book in current], is_current=True).update(is_current=False)
    for book, chosen in current.items():
        for version in book.versions:
            version.is_current = version is chosen
    update_all([version for version in current.values() if version and version.pk], ["is_current"])
    ScheduleVersion.objects.bulk_create(each for book in current for each in book.versions if not each.pk)


def _void_papers(posted: Posted) -> None:
    for change, receipt in posted:
        if not change.turn:
            Paper.objects.filter(movement=change.movement, voided_by=None).update(voided_by=receipt)
        if change.reopened:
            certificates = Paper.objects.filter(loan=change.book.loan, kind=Paper.Kind.CLEARANCE, voided_by=None)
            certificates.update(voided_by=receipt)


def _save_loans(posted: Posted) -> None:
    booked_on = {change.book: receipt.booked_on for change, receipt in posted}
    loans: list[Loan] = []
    for book, today in booked_on.items():
        columns = book.current.columns(max(today, book.loan.as_of or today)) if book.current else NOT_DISBURSED
        for name, value in {**columns, "movement_count": book.movement_count, "revision": book.revision}.items():
            setattr(book.loan, name, value)
        loans.append(book.loan)
    signing = any(change.movement.kind == Movement.Kind.DISBURSEMENT for change, _receipt in posted)
    update_all(loans, (*NOT_DISBURSED, "movement_count", "revision", *(SIGNED_COLUMNS if signing else ())))
