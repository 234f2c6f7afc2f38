"""An upload's way through the browser: checked in the background, confirmed by a person, and then imported."""

import logging
from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import OperationalError, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core.access import require
from core.models import Staff
from core.outbox.queue import queue
from imports import progress, services
from imports.mappings import Said, save_mapping
from imports.models import Batch, BatchError, PreviewRow, SavedMapping, Upload
from imports.reading import limits
from imports.reading.sheet import Sheet
from imports.services import IMPORTERS
from imports.understanding import ROWS_PER_REPORT, OnProgress, as_understood, understand
from imports.undoing.service import check_undoable, undo_import

logger = logging.getLogger(__name__)

# A file has people's data, and one that nobody has decided on by then is no longer wanted.
KEPT_UNDECIDED = timedelta(days=7)


@transaction.atomic
def upload(*, staff: Staff, content: bytes, schedules: bytes | None = None, **details: Any) -> Batch:
    """Keep a file and queue its check. `details` are the arguments of `draft_batch`."""
    require(staff, *IMPORTERS)
    limits.check_size(len(content))
    limits.check_size(len(schedules or b""))
    _forget_abandoned()
    batch = services.draft_batch(content=content, **details)
    batch.staff = staff
    batch.save()
    Upload.objects.create(batch=batch, content=content, schedules=schedules)
    queue(work_on, batch.pk)
    return batch


def _move(batch: Batch, old: Sequence[Batch.Status], **changes: Any) -> bool:
    """One statement, so that of two clicks only the first counts."""
    return bool(Batch.objects.filter(pk=batch.pk, status__in=old).update(**changes))


def _forget_abandoned() -> None:
    old = Batch.objects.filter(created_at__lt=timezone.now() - KEPT_UNDECIDED, upload__isnull=False)
    for batch in old.filter(status__in=Batch.UNDECIDED):
        _move(batch, [Batch.Status.READY], status=Batch.Status.DISCARDED)
        services.forget_contents(batch)


@transaction.atomic
def check_again(*, staff: Staff, batch: Batch, said: Said | None = None) -> None:
    """With what the person has now said about the file, or after the members or products that it needed are in."""
    require(staff, *IMPORTERS)
    is_kept = Upload.objects.filter(batch=batch).exists()
    changes = said._asdict() if said else {}
    if not (is_kept and _move(batch, Batch.UNDECIDED, status=Batch.Status.CHECKING, **changes)):
        raise ValidationError(_("This file is not waiting to be confirmed."))
    if said and said.mapping_name:
        save_mapping(staff, batch, said)
    progress.report(batch.pk, 0, 0)
    queue(work_on, batch.pk)


@transaction.atomic
def undo(*, staff: Staff, batch: Batch, reason: str) -> None:
    check_undoable(staff, batch, reason)
    asked = {"undone_by": staff, "undo_reason": reason, "undo_outcome": "", "language": translation.get_language()}
    if not _move(batch, [Batch.Status.DONE], status=Batch.Status.UNDOING, **asked):
        raise ValidationError(_("This file is not imported, so there is nothing to undo."))
    progress.report(batch.pk, 0, 0)
    queue(work_on, batch.pk)


@transaction.atomic
def confirm(*, staff: Staff, batch: Batch) -> None:
    require(staff, *IMPORTERS)
    services.check_may_confirm(staff, batch)
    if not _move(batch, [Batch.Status.READY], status=Batch.Status.RUNNING, staff=staff):
        raise ValidationError(_("This file is not waiting to be confirmed."))
    progress.report(batch.pk, 0, 0)
    queue(work_on, batch.pk)


@transaction.atomic
def discard(*, staff: Staff, batch: Batch) -> None:
    require(staff, *IMPORTERS)
    if not _move(batch, Batch.UNDECIDED, status=Batch.Status.DISCARDED):
        raise ValidationError(_("This file is not waiting to be confirmed."))
    services.forget_contents(batch)


@transaction.atomic
def _keep_findings(batch: Batch, sheet: Sheet) -> None:
    batch.status = Batch.Status.REJECTED if sheet.problems else Batch.Status.READY
    batch.save()
    batch.errors.all().delete()
    batch.rows.all().delete()
    if sheet.problems:
        errors = (BatchError(batch=batch, **problem._asdict()) for problem in sheet.sorted_problems)
        BatchError.objects.bulk_create(errors, batch_size=1000)
        return
    previews = (
        PreviewRow(batch=batch, number=row.number, values=values, is_known=row.is_known, doubt=row.doubt)
        for row, values in sorted(as_understood(sheet), key=lambda each: not each[0].doubt)
    )
    while some := list(islice(previews, ROWS_PER_REPORT)):
        PreviewRow.objects.bulk_create(some)


def _undo(batch: Batch, today: date, report: OnProgress) -> None:
    assert batch.undone_by is not None
    try:
        undo_import(staff=batch.undone_by, batch=batch, reason=batch.undo_reason, today=today, report=report)
    except ValidationError as refusal:
        _move(batch, [Batch.Status.UNDOING], status=Batch.Status.DONE, undo_outcome=" ".join(refusal.messages))


def _take_next_step(batch: Batch) -> None:
    today, report = timezone.localdate(), partial(progress.report, batch.pk)
    if batch.status == Batch.Status.UNDOING:
        _undo(batch, today, report)
        return
    kept = Upload.objects.get(batch=batch)
    is_new = batch.mapping is None and batch.status == Batch.Status.CHECKING
    sheet = understand(
        batch,
        bytes(kept.content),
        today=today,
        schedules=None if kept.schedules is None else bytes(kept.schedules),
        saved=list(SavedMapping.objects.filter(kind=batch.kind)) if is_new else (),
        report=report,
    )
    step = services.import_sheet if batch.status == Batch.Status.RUNNING else services.check_sheet
    step(staff=batch.staff, batch=batch, sheet=sheet, today=today, report=report)
    if batch.status != Batch.Status.DONE:
        _keep_findings(batch, sheet)


def work_on(batch_id: int) -> None:
    """The task: check the file, import it, or undo it. Cut short, it leaves nothing and starts again."""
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
            services.forget_contents(batch)
        with translation.override(batch.language):
            fault = _("It stopped on an unexpected fault, and nothing was undone. The cause is in the server's log.")
        _move(batch, [Batch.Status.UNDOING], status=Batch.Status.DONE, undo_outcome=fault)
