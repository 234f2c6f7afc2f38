"""Check a file, and import it whole or not at all."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext_noop

from core.access import require
from core.models import Role, Staff
from core.numbering import take_numbers
from core.outbox.queue import queue
from core.trail import audit
from imports.kinds import KINDS
from imports.kinds.base import ImportRun
from imports.models import Batch, PreviewRow, Upload
from imports.reading.reader import read_sheet
from imports.reading.sheet import Sheet, SheetRow
from ledger.models import Channel
from reports.tasks import summarize_through

IMPORTERS = (Role.SUPERVISOR, Role.ADMINISTRATOR)
ROWS_PER_REPORT = 2000
OnProgress = Callable[[int, int], None]


def _silent(done: int, total: int) -> None:
    pass


def draft_batch(
    *,
    kind: str,
    filename: str,
    content: bytes,
    channel: Channel = Channel.OPENING,
    sheet_name: str = "",
    decimal_mark: str = "",
) -> Batch:
    """An unsaved batch. `channel` says whether payments are history or have come through the bank."""
    return Batch(
        kind=kind,
        filename="".join(filter(str.isprintable, filename))[-150:],
        sha256=hashlib.sha256(content).hexdigest(),
        channel=channel,
        sheet_name=sheet_name[:100],
        decimal_mark=decimal_mark,
        language=translation.get_language(),
    )


def understand(batch: Batch, content: bytes, *, today: date, report: OnProgress = _silent) -> Sheet:
    """Read the file. No query is made."""
    kind = KINDS[batch.kind]
    sheet = read_sheet(
        content,
        kind.columns,
        today=today,
        sheet_name=batch.sheet_name,
        decimal_mark=batch.decimal_mark,
        on_row=lambda count: None if count % ROWS_PER_REPORT else report(count, 0),
    )
    if sheet.rows:
        kind.tidy(sheet)
    return sheet


def as_understood(sheet: Sheet) -> Iterator[tuple[SheetRow, dict[str, Any]]]:
    """Each sound row with its values. All have the same keys, in one order whatever the file's."""
    present = {name for row in sheet.rows for name in row.values}
    names = [column.name for column in sheet.columns if column.name in present]
    return ((row, {name: row[name] for name in names}) for row in sheet.sound_rows())


def _load(batch: Batch, sheet: Sheet, *, staff: Staff, today: date, writes: bool, report: OnProgress) -> None:
    require(staff, *IMPORTERS)
    run = ImportRun(sheet=sheet, staff=staff, today=today, writes=writes, channel=Channel(batch.channel), report=report)
    KINDS[batch.kind].load(run)
    batch.source, batch.notices, batch.error_count = sheet.source[:150], sheet.notices, len(sheet.problems)
    batch.headings = [
        {**heading._asdict(), "column": heading.column and heading.column.name} for heading in sheet.headings
    ]
    new = [row for row in sheet.sound_rows() if not row.is_known]
    batch.new_rows, batch.known_rows = len(new), sum(row.is_known for row in sheet.rows)
    batch.totals = defaultdict(Decimal)
    for row in new:
        if row["amount"] and row.currency:
            batch.totals[row.currency] += row["amount"]


def check_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: OnProgress = _silent) -> None:
    """Find all that an import would refuse, and which rows are already in. Nothing is written."""
    _load(batch, sheet, staff=staff, today=today, writes=False, report=report)


@transaction.atomic
def import_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: OnProgress = _silent) -> None:
    """Write every new row, or nothing if the sheet turns out to have problems."""
    # The series stays locked, so two imports of one file take turns, and the second finds the rows of the first.
    take_numbers("imports")
    _load(batch, sheet, staff=staff, today=today, writes=True, report=report)
    if sheet.problems:
        transaction.set_rollback(True)
        return
    batch.staff, batch.status = staff, Batch.Status.DONE
    batch.save()
    forget_contents(batch)
    summary = {"kind": batch.kind, "new": batch.new_rows, "already_in": batch.known_rows, "sha256": batch.sha256}
    audit.record(staff, gettext_noop("Imported a file"), batch, after=summary)
    if batch.totals:
        queue(summarize_through, today.isoformat())  # Or the home page would leave the new balances out until tonight.


def forget_contents(batch: Batch) -> None:
    Upload.objects.filter(batch=batch).delete()
    PreviewRow.objects.filter(batch=batch).delete()
