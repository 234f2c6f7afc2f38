from collections.abc import Callable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import AuditRecord, Role, Staff
from core.numbering import take_numbers
from core.outbox.queue import queue
from core.trail import audit
from imports.models import Batch, Footprint
from imports.services import IMPORTERS, SERIES
from imports.understanding import OnProgress, silent
from imports.undoing.base import UndoRun
from imports.undoing.deposits import undo_deposits, undo_shares
from imports.undoing.loans import undo_loans, undo_payments
from imports.undoing.people import undo_groups, undo_members
from imports.undoing.savings import undo_accounts, undo_payment_orders
from ledger.orders import check_reason
from reports.tasks import summarize_through

# Each says what had to stay, if anything.
_UNDO: dict[str, Callable[[UndoRun], str]] = {
    "members": undo_members,
    "groups": undo_groups,
    "live_loans": undo_loans,
    "loans": undo_loans,
    "payments": undo_payments,
    "savings": undo_accounts,
    "deposits": undo_deposits,
    "shares": undo_shares,
    "payment_orders": undo_payment_orders,
}


def roles_that_undo(batch: Batch) -> tuple[Role, ...]:
    """Only a supervisor reverses a receipt."""
    return IMPORTERS if batch.kind in ("members", "groups") else (Role.SUPERVISOR,)


def may_undo(staff: Staff, batch: Batch) -> bool:
    return bool(set(roles_that_undo(batch)) & set(staff.roles)) and Footprint.objects.filter(batch=batch).exists()


def check_undoable(staff: Staff, batch: Batch, reason: str) -> None:
    require(staff, *roles_that_undo(batch))
    check_reason(reason)
    if not Footprint.objects.filter(batch=batch).exists():
        raise ValidationError(_("There is no record of what this file brought in, so it cannot be undone."))


@transaction.atomic
def undo_import(*, staff: Staff, batch: Batch, reason: str, today: date, report: OnProgress = silent) -> None:
    """All of it, or nothing if any of its records has been used since."""
    take_numbers(SERIES)
    check_undoable(staff, batch, reason)
    footprint = Footprint.objects.get(batch=batch)
    its_own = AuditRecord.objects.filter(subject_type=batch._meta.label_lower, subject_id=str(batch.pk))
    run = UndoRun(
        staff=staff,
        today=today,
        reason=reason,
        records=footprint.records,
        receipts=footprint.receipts,
        last_audit_id=its_own.earliest("pk").pk,
        report=report,
    )
    batch.undo_outcome = _UNDO[batch.kind](run)
    batch.status, batch.undone_by, batch.undo_reason = Batch.Status.UNDONE, staff, reason
    batch.save()
    footprint.delete()
    audit.record(staff, gettext_noop("Undid an import"), batch, after={"kind": batch.kind, "reason": reason})
    if batch.totals:
        queue(summarize_through, today.isoformat())
