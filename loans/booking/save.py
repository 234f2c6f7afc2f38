"""Write staged changes: receipts and journal, movements, schedule versions, the loans and the audit trail."""

from collections.abc import Sequence
from dataclasses import replace
from typing import assert_never

from django.utils.translation import gettext_noop

from core.models import AuditRecord
from core.storage.bulk import insert_all, update_all
from core.trail import audit
from formulas.money import add_up
from formulas.storage import dump_schedule
from ledger.journal import write_entries
from ledger.models import JournalEntry, Receipt
from ledger.orders import Order
from ledger.posting import Posting, booked_at, post, post_all
from loans.booking.draft import Change
from loans.booking.receipt_lines import items_of, notes_of, renewal_items
from loans.booking.replay import NOT_DISBURSED
from loans.models import SPLIT, Loan, Movement, Paper, ScheduleVersion

Receipted = Sequence[tuple[Change, Receipt]]

SIGNED_COLUMNS = ("terms", "version", "disbursed_on")


def _action(kind: Movement.Kind) -> str:
    match kind:
        case Movement.Kind.DISBURSEMENT:
            return gettext_noop("Disbursed a loan")
        case Movement.Kind.PAYMENT:
            return gettext_noop("Took a loan payment")
        case Movement.Kind.WAIVER:
            return gettext_noop("Waived late charges")
        case Movement.Kind.WRITE_OFF:
            return gettext_noop("Wrote a loan off")
        case Movement.Kind.RECOVERY:
            return gettext_noop("Recorded a recovery")
        case Movement.Kind.REFUND:
            return gettext_noop("Refunded an overpayment")
        case Movement.Kind.MOVE_IN:
            return gettext_noop("Brought a loan in")
        case Movement.Kind.RESCHEDULE:
            return gettext_noop("Rescheduled a loan")
        case Movement.Kind.RESTATEMENT:
            return gettext_noop("Restated a loan's balance")
    assert_never(kind)


def _posting(order: Order, change: Change) -> Posting:
    loan, movement = change.draft.loan, change.movement
    return Posting(
        order=order,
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


def post_changes(asked: Sequence[tuple[Order, Change]]) -> list[Receipt]:
    """One receipt for each change, in the order in which they were staged, in a fixed number of queries."""
    receipts = post_all([_posting(order, change) for order, change in asked])
    save_changes([(change, receipt) for (_order, change), receipt in zip(asked, receipts, strict=True)])
    return receipts


def post_change(order: Order, change: Change) -> Receipt:
    return post_changes([(order, change)])[0]


def post_renewal(order: Order, disbursement: Change, payoffs: Sequence[Change]) -> Receipt:
    """One receipt, so that the new loan and the payoffs are also reversed together."""
    changes, alone = [disbursement, *payoffs], _posting(order, disbursement)
    money, lines = add_up(each.money for each in changes), [line for each in changes for line in each.lines]
    receipt = post(replace(alone, amount=money, lines=lines, items=[*alone.items, *renewal_items(payoffs)]))
    save_changes([(change, receipt) for change in changes])
    return receipt


def save_changes(posted: Receipted, reason: str = "") -> None:
    """For changes whose receipt has been posted. Many may share one. `reason` is that of a reversal."""
    records = [_audit_record(change, receipt, reason) for change, receipt in posted]
    _save_movements(posted)
    _book_adjustments(posted)
    _save_schedules(posted)
    _void_papers(posted)
    _save_loans(posted)
    insert_all(records)


def _audit_record(change: Change, receipt: Receipt, reason: str) -> AuditRecord:
    loan, movement = change.draft.loan, change.movement
    after = {
        "receipt": receipt.number,
        "amount": movement.amount,
        "value_date": movement.value_date,
        "balance": change.after.balance if change.draft.current else 0,
    }
    if reason or movement.reason:
        after["reason"] = reason or movement.reason
    if chosen := {each.later_choice for each, _was in change.recast} - {""}:
        after["choice"] = chosen.pop()
    if receipt.branch_id != loan.branch_id:
        after["home_branch"] = loan.branch.name
    action = gettext_noop("Reversed a loan movement") if change.is_reversal else _action(Movement.Kind(movement.kind))
    is_first = movement.kind in Movement.OPENINGS and not change.is_reversal
    before = None if is_first else {"balance": change.before.balance}
    return audit.draft(receipt.staff, action, loan, before=before, after=after)


def _save_movements(posted: Receipted) -> None:
    new, changed = [], {}
    for change, receipt in posted:
        for movement in change.corrected:
            movement.corrected_by = receipt
        if change.is_reversal:
            change.movement.reversed_by = receipt
        else:
            change.movement.receipt = receipt
            new.append(change.movement)
        changed.update({each.pk: each for each in (change.movement, *change.corrected) if each.pk})
    insert_all(new)
    update_all(list(changed.values()), (*SPLIT, "later_choice", "reversed_by", "corrected_by"))


def _book_adjustments(posted: Receipted) -> None:
    """What a correction changes in a later movement is booked today, and counts from that movement's day."""
    write_entries(
        (
            JournalEntry(
                branch_id=booked_at(receipt),
                booked_on=receipt.booked_on,
                value_date=day,
                currency=receipt.currency,
                memo=f"Recálculo de {change.draft.loan.number} por el comprobante {receipt.number}",
            ),
            lines,
        )
        for change, receipt in posted
        for day, lines in change.adjustments
    )


def _version_for(change: Change, receipt: Receipt) -> ScheduleVersion:
    """A correction that brings an earlier schedule back makes it current again, rather than a copy of it."""
    assert change.schedule is not None
    cause, schedule = change.schedule
    versions, stored = change.draft.versions, dump_schedule(schedule)
    if cause == ScheduleVersion.Cause.CORRECTION:
        for earlier in reversed(versions):
            if earlier.schedule == stored:
                return earlier
    version = ScheduleVersion(
        loan=change.draft.loan,
        number=len(versions) + 1,
        cause=cause,
        value_date=receipt.booked_on if change.is_reversal else change.movement.value_date,
        receipt=receipt,
        schedule=stored,
    )
    versions.append(version)
    return version


def _save_schedules(posted: Receipted) -> None:
    current = {}
    for change, receipt in posted:
        if change.schedule or change.draft.current is None:
            current[change.draft] = _version_for(change, receipt) if change.schedule else None
    if not current:
        return
    ScheduleVersion.objects.filter(loan__in=[draft.loan for draft in current], is_current=True).update(is_current=False)
    for draft, chosen in current.items():
        for version in draft.versions:
            version.is_current = version is chosen
    update_all([version for version in current.values() if version and version.pk], ["is_current"])
    ScheduleVersion.objects.bulk_create(each for draft in current for each in draft.versions if not each.pk)


def _void_papers(posted: Receipted) -> None:
    for change, receipt in posted:
        if change.is_reversal:
            Paper.objects.filter(movement=change.movement, voided_by=None).update(voided_by=receipt)
        if change.reopened:
            certificates = Paper.objects.filter(loan=change.draft.loan, kind=Paper.Kind.CLEARANCE, voided_by=None)
            certificates.update(voided_by=receipt)


def _save_loans(posted: Receipted) -> None:
    booked_on = {change.draft: receipt.booked_on for change, receipt in posted}
    loans: list[Loan] = []
    for draft, today in booked_on.items():
        columns = draft.current.columns(max(today, draft.loan.as_of or today)) if draft.current else NOT_DISBURSED
        for name, value in {**columns, "movement_count": draft.movement_count, "revision": draft.revision}.items():
            setattr(draft.loan, name, value)
        loans.append(draft.loan)
    signing = any(change.movement.kind == Movement.Kind.DISBURSEMENT for change, _receipt in posted)
    update_all(loans, (*NOT_DISBURSED, "tea", "movement_count", "revision", *(SIGNED_COLUMNS if signing else ())))
