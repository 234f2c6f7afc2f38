"""Write staged changes: receipts and journal, movements, the deposits and the audit trail."""

from collections.abc import Iterable, Sequence
from typing import assert_never

from django.utils.translation import gettext_noop

from core.models import AuditRecord
from core.storage.bulk import update_all
from core.trail import audit
from deposits.booking.draft import Change, DepositDraft
from deposits.booking.journal_lines import lines_of
from deposits.booking.receipt_lines import items_of, notes_of
from deposits.booking.replay import annulled_columns
from deposits.models import STANDING_COLUMNS, Movement, TermDeposit
from ledger.contracts import paying_kind
from ledger.models import Receipt
from ledger.posting import Posting, post_all

Kind = Movement.Kind


def _recorded_as(kind: Movement.Kind) -> tuple[Receipt.Kind, str]:
    """The receipt's kind, and the audit trail's phrase."""
    match kind:
        case Kind.OPENING:
            return Receipt.Kind.TERM_OPENING, gettext_noop("Opened a term deposit")
        case Kind.MOVE_IN:
            return Receipt.Kind.MOVE_IN, gettext_noop("Brought a term deposit in")
        case Kind.PAYOUT:
            return Receipt.Kind.TERM_PAYOUT, gettext_noop("Paid a term deposit's interest")
        case Kind.RENEWAL | Kind.CAPITALISATION:
            return Receipt.Kind.TERM_RENEWAL, gettext_noop("Renewed a term deposit")
        case Kind.MATURITY | Kind.HOLD:
            return Receipt.Kind.TERM_MATURITY, gettext_noop("Settled a term deposit at maturity")
        case Kind.WITHDRAWAL:
            return Receipt.Kind.TERM_WITHDRAWAL, gettext_noop("Paid a term deposit out")
        case Kind.CANCELLATION:
            return Receipt.Kind.TERM_WITHDRAWAL, gettext_noop("Cancelled a term deposit early")
    assert_never(kind)


def _posting(change: Change) -> Posting:
    deposit, movement = change.draft.deposit, change.movement
    return Posting(
        order=change.order,
        kind=_recorded_as(Kind(movement.kind))[0],
        value_date=movement.value_date,
        currency=deposit.currency,
        amount=movement.money,
        lines=lines_of(movement, deposit.number),
        subject=deposit,
        contract=deposit.number,
        holder=deposit.member.name,
        holder_document=deposit.member.document,
        member_id=deposit.member_id,
        items=items_of(change),
        notes=list(notes_of(change)),
    )


def _audit_record(change: Change, receipt: Receipt) -> AuditRecord:
    movement = change.movement
    values = {"receipt": receipt.number, "amount": receipt.total, "value_date": movement.value_date}
    values |= {"tea": movement.terms_data and movement.terms.tea, "reason": change.reason}
    after = {name: value for name, value in values.items() if value}
    return audit.draft(receipt.staff, _recorded_as(Kind(movement.kind))[1], change.draft.deposit, after=after)


def post_changes(changes: Sequence[Change]) -> list[Receipt]:
    """One receipt for each, on drafts that the caller has locked."""
    if not changes:
        return []
    paying_kind().lock_all({each.order.account_id for each in changes if each.order.account_id})
    receipts = post_all([_posting(change) for change in changes])
    for change, receipt in zip(changes, receipts, strict=True):
        change.movement.receipt = receipt
    Movement.objects.bulk_create(change.movement for change in changes)
    save_standings({change.draft for change in changes})
    AuditRecord.objects.bulk_create(map(_audit_record, changes, receipts))
    return receipts


def save_standings(drafts: Iterable[DepositDraft]) -> None:
    deposits = [set_columns(draft) for draft in drafts]
    update_all(sorted(deposits, key=lambda each: each.pk), (*STANDING_COLUMNS, "movement_count"))


def set_columns(draft: DepositDraft) -> TermDeposit:
    for name, value in (draft.current.columns() if draft.current else annulled_columns(draft.deposit)).items():
        setattr(draft.deposit, name, value)
    return draft.deposit
