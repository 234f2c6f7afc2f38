"""Check a file, and import it whole or not at all."""

import hashlib
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Controls, Role, Staff
from core.numbering import take_numbers
from core.outbox.queue import queue
from core.trail import audit
from imports.findings import note_findings
from imports.kinds import KINDS
from imports.kinds.base import ImportRun, Made
from imports.models import Batch, Footprint, PreviewRow, Upload
from imports.reading.sheet import Sheet
from imports.understanding import OnProgress, silent
from ledger.models import Channel
from reports.tasks import summarize_through

IMPORTERS = (Role.SUPERVISOR, Role.ADMINISTRATOR)
SERIES = "imports"
_GUARDED = ("savings", "deposits", "shares", "payments")


def _printable(filename: str) -> str:
    return "".join(filter(str.isprintable, filename))[-150:]


def draft_batch(
    *,
    kind: str,
    filename: str,
    content: bytes,
    channel: Channel = Channel.OPENING,
    sheet_name: str = "",
    decimal_mark: str = "",
    schedules_filename: str = "",
) -> Batch:
    """An unsaved batch. `channel` says whether payments are history or have come through the bank."""
    return Batch(
        kind=kind,
        filename=_printable(filename),
        schedules_filename=_printable(schedules_filename),
        sha256=hashlib.sha256(content).hexdigest(),
        channel=channel,
        sheet_name=sheet_name[:100],
        decimal_mark=decimal_mark,
        language=translation.get_language(),
    )


def may_confirm(staff: Staff, batch: Batch, *, in_browser: bool = True) -> bool:
    """An administrator may prepare any file. One that gives a client money, or lowers a debt, takes a supervisor.

    Whoever runs a command can name any user, so there the control of opening balances would guard nothing.
    """
    is_guarded = in_browser and batch.kind in _GUARDED and Controls.current().guards_imports
    has_supervisors = Staff.objects.filter(is_supervisor=True, is_active=True).exists()
    return staff.is_supervisor or not (batch.kind == "payment_orders" or (is_guarded and has_supervisors))


def check_may_confirm(staff: Staff, batch: Batch, *, in_browser: bool = True) -> None:
    if not may_confirm(staff, batch, in_browser=in_browser):
        raise ValidationError(_("This file moves money, so a supervisor must confirm it."))


def _load(batch: Batch, sheet: Sheet, *, staff: Staff, today: date, writes: bool, report: OnProgress) -> Made:
    require(staff, *IMPORTERS)
    run = ImportRun(sheet=sheet, staff=staff, today=today, writes=writes, channel=Channel(batch.channel), report=report)
    KINDS[batch.kind].load(run)
    note_findings(batch, sheet)
    return run.made


def check_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: OnProgress = silent) -> None:
    """Find all that an import would refuse, and which rows are already in. Nothing is written."""
    _load(batch, sheet, staff=staff, today=today, writes=False, report=report)


@transaction.atomic
def import_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: OnProgress = silent) -> None:
    """Write every new row, or nothing if the sheet turns out to have problems."""
    # The series stays locked, so two imports of one file take turns, and the second finds the rows of the first.
    take_numbers(SERIES)
    made = _load(batch, sheet, staff=staff, today=today, writes=True, report=report)
    if sheet.problems:
        transaction.set_rollback(True)
        return
    batch.staff, batch.status = staff, Batch.Status.DONE
    batch.save()
    Footprint.objects.create(batch=batch, records=made.records, receipts=made.receipts)
    forget_contents(batch)
    summary = {"kind": batch.kind, "new": batch.new_rows, "already_in": batch.known_rows, "sha256": batch.sha256}
    audit.record(staff, gettext_noop("Imported a file"), batch, after=summary)
    if batch.totals:
        queue(summarize_through, today.isoformat())  # Or the home page would leave the new balances out until tonight.


def forget_contents(batch: Batch) -> None:
    Upload.objects.filter(batch=batch).delete()
    PreviewRow.objects.filter(batch=batch).delete()
