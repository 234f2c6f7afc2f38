"""Check a file, and import it whole or not at all."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import OperationalError, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.access import require
from core.models import Staff
from core.numbering import take_numbers
from core.outbox.queue import queue
from core.roles import Role
from core.trail import audit
from imports import progress
from imports.kinds import KINDS
from imports.kinds.base import Run
from imports.models import Batch, BatchError, PreviewRow, Upload
from imports.reading import limits
from imports.reading.reader import read_sheet
from imports.reading.sheet import Row, Sheet
from ledger.models import Channel
from reports.summaries import summarize_through

logger = logging.getLogger(__name__)

IMPORTERS = (Role.SUPERVISOR, Role.ADMINISTRATOR)
ROWS_PER_REPORT = 2000
Report = Callable[[int, int], None]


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


def understand(batch: Batch, content: bytes, *, today: date, report: Report = _silent) -> Sheet:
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


def as_understood(sheet: Sheet) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each sound row with its values. All have the same keys, in one order whatever the file's."""
    present = {name for row in sheet.rows for name in row.values}
    names = [column.name for column in sheet.columns if column.name in present]
    return ((row, {name: row[name] for name in names}) for row in sheet.sound_rows())


def _load(batch: Batch, sheet: Sheet, *, staff: Staff, today: date, writes: bool, report: Report) -> None:
    require(staff, *IMPORTERS)
    run = Run(sheet=sheet, staff=staff, today=today, writes=writes, channel=Channel(batch.channel), report=report)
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


def check_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: Report = _silent) -> None:
    """Find all that an import would refuse, and which rows are already in. Nothing is written."""
    _load(batch, sheet, staff=staff, today=today, writes=False, report=report)


@transaction.atomic
def import_sheet(*, staff: Staff, batch: Batch, sheet: Sheet, today: date, report: Report = _silent) -> None:
    """Write every new row, or nothing if the sheet turns out to have problems."""
    # The series stays locked, so two imports of one file take turns, and the second finds the rows of the first.
    take_numbers("imports")
    _load(batch, sheet, staff=staff, today=today, writes=True, report=report)
    if sheet.problems:
        transaction.set_rollback(True)
        return
    batch.staff, batch.status = staff, Batch.Status.DONE
    batch.save()
    _forget_contents(batch)
    summary = {"kind": batch.kind, "new": batch.new_rows, "already_in": batch.known_rows, "sha256": batch.sha256}
    audit.record(staff, gettext_noop("Imported a file"), batch, after=summary)
    if batch.totals:
        queue(summarize_through, today.isoformat())  # Or the home page would leave the new balances out until tonight.


def _forget_contents(batch: Batch) -> None:
    Upload.objects.filter(batch=batch).delete()
    PreviewRow.objects.filter(batch=batch).delete()


@transaction.atomic
def upload(*, staff: Staff, content: bytes, **details: Any) -> Batch:
    """Keep a file and queue its check. `details` are the arguments of `draft_batch`."""
    require(staff, *IMPORTERS)
    limits.check_size(len(content))
    batch = draft_batch(content=content, **details)
    batch.staff = staff
    batch.save()
    Upload.objects.create(batch=batch, content=content)
    queue(work_on, batch.pk)
    return batch


def _move(batch: Batch, old: list[Batch.Status], **changes: Any) -> bool:
    """One statement, so that of two clicks only the first counts."""
    return bool(Batch.objects.filter(pk=batch.pk, status__in=old).update(**changes))


@transaction.atomic
def confirm(*, staff: Staff, batch: Batch) -> None:
    require(staff, *IMPORTERS)
    if not _move(batch, [Batch.Status.READY], status=Batch.Status.RUNNING, staff=staff):
        raise ValidationError(_("This file is not waiting to be confirmed."))
    progress.report(batch.pk, 0, 0)
    queue(work_on, batch.pk)


@transaction.atomic
def discard(*, staff: Staff, batch: Batch) -> None:
    require(staff, *IMPORTERS)
    if not _move(batch, [Batch.Status.READY], status=Batch.Status.DISCARDED):
        raise ValidationError(_("This file is not waiting to be confirmed."))
    _forget_contents(batch)


@transaction.atomic
def _keep_findings(batch: Batch, sheet: Sheet) -> None:
    batch.status = Batch.Status.REJECTED if sheet.problems else Batch.Status.READY
    batch.save()
    if sheet.problems:
        _forget_contents(batch)
        errors = (BatchError(batch=batch, **problem._asdict()) for problem in sheet.sorted_problems)
        BatchError.objects.bulk_create(errors, batch_size=1000)
        return
    previews = (
        PreviewRow(batch=batch, number=row.number, values=values, is_known=row.is_known)
        for row, values in as_understood(sheet)
    )
    while some := list(islice(previews, ROWS_PER_REPORT)):
        PreviewRow.objects.bulk_create(some)


def _take_next_step(batch: Batch) -> None:
    today, report = timezone.localdate(), partial(progress.report, batch.pk)
    sheet = understand(batch, bytes(Upload.objects.get(batch=batch).content), today=today, report=report)
    step = import_sheet if batch.status == Batch.Status.RUNNING else check_sheet
    step(staff=batch.staff, batch=batch, sheet=sheet, today=today, report=report)
    if batch.status != Batch.Status.DONE:
        _keep_findings(batch, sheet)


def work_on(batch_id: int) -> None:
    """The task: check the file, or import it once it is confirmed. Cut short, it leaves nothing and starts again."""
    batch = Batch.objects.select_related("staff__branch").get(pk=batch_id)
    if not batch.is_working:
        return
    try:
        with translation.override(batch.language):
            _take_next_step(batch)
    except OperationalError:
        raise  # A busy or absent database passes, and the queue tries again.
    except Exception:
        logger.exception("Import %s failed.", batch_id)
        if _move(batch, [Batch.Status.CHECKING, Batch.Status.RUNNING], status=Batch.Status.FAILED):
            _forget_contents(batch)
