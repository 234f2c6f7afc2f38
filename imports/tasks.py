"""An upload's way through the browser: checked in the background, confirmed by a person, and then imported."""

import logging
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
from imports.models import Batch, BatchError, PreviewRow, Upload
from imports.reading import limits
from imports.reading.sheet import Sheet
from imports.services import IMPORTERS, ROWS_PER_REPORT

logger = logging.getLogger(__name__)


@transaction.atomic
def upload(*, staff: Staff, content: bytes, **details: Any) -> Batch:
    """Keep a file and queue its check. `details` are the arguments of `draft_batch`."""
    require(staff, *IMPORTERS)
    limits.check_size(len(content))
    batch = services.draft_batch(content=content, **details)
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
    services.forget_contents(batch)


@transaction.atomic
def _keep_findings(batch: Batch, sheet: Sheet) -> None:
    batch.status = Batch.Status.REJECTED if sheet.problems else Batch.Status.READY
    batch.save()
    if sheet.problems:
        services.forget_contents(batch)
        errors = (BatchError(batch=batch, **problem._asdict()) for problem in sheet.sorted_problems)
        BatchError.objects.bulk_create(errors, batch_size=1000)
        return
    previews = (
        PreviewRow(batch=batch, number=row.number, values=values, is_known=row.is_known)
        for row, values in services.as_understood(sheet)
    )
    while some := list(islice(previews, ROWS_PER_REPORT)):
        PreviewRow.objects.bulk_create(some)


def _take_next_step(batch: Batch) -> None:
    today, report = timezone.localdate(), partial(progress.report, batch.pk)
    sheet = services.understand(batch, bytes(Upload.objects.get(batch=batch).content), today=today, report=report)
    step = services.import_sheet if batch.status == Batch.Status.RUNNING else services.check_sheet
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
            services.forget_contents(batch)
