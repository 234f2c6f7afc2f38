"""A run goes chunk by chunk. Each chunk is read from its own snapshot, so staff can go on posting."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext_noop

from core.models import Role, Staff
from core.storage.snapshot import snapshot
from core.trail import audit
from ledger.contracts import balance_kinds
from ledger.findings import Check
from reports.models import Difference, Verification
from reports.verification.documents import DOCUMENTS
from reports.verification.guards import GUARDS
from reports.verification.journal import ENTRIES, TOTALS
from reports.verification.receipts import RECEIPTS
from reports.verification.tills import TILLS

VERIFIERS = (Role.COMPLIANCE, Role.ADMINISTRATOR)
ABANDONED_AFTER = timedelta(minutes=10)
# Like `map`. It may run the calls in other processes.
Spread = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
_LEDGER_CHECKS = (RECEIPTS, ENTRIES, TILLS, DOCUMENTS, GUARDS, TOTALS)


def checks() -> dict[str, Check]:
    """By name, in the order in which they run."""
    return {check.name: check for check in (*(kind.check for kind in balance_kinds().values()), *_LEDGER_CHECKS)}


def _next_ids(check: Check, after: str, most: int) -> list[Any]:
    if check.model is None:
        return list(check.subjects())
    ids = check.model._default_manager.order_by("pk").values_list("pk", flat=True)
    return list((ids.filter(pk__gt=after) if after else ids)[:most])


def last_result() -> Verification | None:
    return Verification.objects.filter(finished_at__isnull=False).order_by("finished_at", "pk").last()


def under_way(now: datetime) -> QuerySet[Verification]:
    return Verification.objects.filter(finished_at=None, advanced_at__gt=now - ABANDONED_AFTER)


def open_run(staff: Staff | None = None) -> Verification:
    total = sum(
        check.model._default_manager.count() if check.model else len(check.subjects()) for check in checks().values()
    )
    return Verification.objects.create(requested_by=staff, stage=next(iter(checks())), total=total)


def _differences(run: Verification, ids: list[Any]) -> list[Difference]:
    check = checks()[run.stage].findings
    with snapshot():
        with translation.override("es"):
            spanish = list(check(ids))
        with translation.override("en"):
            english = list(check(ids)) if spanish else []
    return [
        Difference(
            verification=run, stage=run.stage, record=es.record[:250], url=es.url, spanish=es.text, english=en.text
        )
        for es, en in zip(spanish, english, strict=True)
    ]


def advance(run: Verification, now: datetime, chunks: int = 1, spread: Spread = map) -> list[Difference]:
    """Check the next chunks, and update `run`. If another process has just done the same ones, nothing is kept."""
    check = checks()[run.stage]
    ids = _next_ids(check, run.after, check.chunk_size * chunks)
    size = check.chunk_size or len(ids) or 1
    parts = [ids[start : start + size] for start in range(0, len(ids), size)]
    differences = [each for found in spread(partial(_differences, run), parts) for each in found]
    with transaction.atomic():
        unmoved = Verification.objects.filter(pk=run.pk, stage=run.stage, after=run.after, finished_at=None)
        if unmoved.select_for_update().first() is None:
            return []
        Difference.objects.bulk_create(differences)
        run.found += len(differences)
        run.checked[run.stage] = run.checked.get(run.stage, 0) + len(ids)
        run.advanced_at = now
        # A short chunk is the last: waiting for an empty one could chase a busy counter for ever.
        if check.model is None or len(ids) < check.chunk_size * chunks:
            _next_stage(run)
        else:
            run.after = str(ids[-1])
        run.save()
    return differences


def _next_stage(run: Verification) -> None:
    names = list(checks())
    if later := names[names.index(run.stage) + 1 :]:
        run.stage, run.after = later[0], ""
        return
    run.finished_at = run.advanced_at
    Verification.objects.filter(finished_at__isnull=False).delete()
    audit.record(
        run.requested_by, gettext_noop("Verified the books"), run, after={"checked": run.done, "found": run.found}
    )
