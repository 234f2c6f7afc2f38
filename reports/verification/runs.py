"""A run goes chunk by chunk. Each chunk is read from its own snapshot, so staff can go on posting."""

import time
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_noop

from core.access import require
from core.models import Staff, StoredDocument
from core.money import Currency
from core.outbox.queue import queue
from core.roles import Role
from core.storage.snapshot import snapshot
from core.trail import audit
from ledger.models import JournalEntry, Receipt, Till
from loans.models import Loan
from reports.models import Check, Difference, Verification
from reports.verification.contracts import check_accounts, check_loans
from reports.verification.documents import check_documents
from reports.verification.findings import Finding
from reports.verification.journal import check_entries, check_totals
from reports.verification.receipts import check_receipts
from reports.verification.tills import check_tills
from savings.models import SavingsAccount

VERIFIERS = (Role.COMPLIANCE, Role.ADMINISTRATOR)
# A job gives way after this long, so that receipts' papers and the day close do not wait for a whole run.
TURN_SECONDS = 15
ABANDONED_AFTER = timedelta(minutes=10)


class Stage(NamedTuple):
    check: Callable[[Sequence[Any]], Iterator[Finding]]
    model: type[Model] | None = None  # With none, the records are the currencies.
    chunk_size: int = 0

    def size(self) -> int:
        return self.model._default_manager.count() if self.model else len(Currency)

    def chunk(self, after: str) -> list[Any]:
        if self.model is None:
            return Currency.values
        ids = self.model._default_manager.order_by("pk").values_list("pk", flat=True)
        return list((ids.filter(pk__gt=after) if after else ids)[: self.chunk_size])

    def ends_with(self, ids: list[Any]) -> bool:
        """Waiting for an empty chunk could chase a busy counter for ever."""
        return self.model is None or len(ids) < self.chunk_size


STAGES: dict[str, Stage] = {
    Check.LOANS: Stage(check_loans, Loan, 250),
    Check.ACCOUNTS: Stage(check_accounts, SavingsAccount, 500),
    Check.RECEIPTS: Stage(check_receipts, Receipt, 2000),
    Check.ENTRIES: Stage(check_entries, JournalEntry, 2000),
    Check.TILLS: Stage(check_tills, Till, 100),
    Check.DOCUMENTS: Stage(check_documents, StoredDocument, 50),
    Check.TOTALS: Stage(check_totals),
}


def last_result() -> Verification | None:
    return Verification.objects.filter(finished_at__isnull=False).order_by("finished_at", "pk").last()


def under_way() -> QuerySet[Verification]:
    return Verification.objects.filter(finished_at=None, advanced_at__gt=timezone.now() - ABANDONED_AFTER)


def open_run(staff: Staff | None = None) -> Verification:
    return Verification.objects.create(requested_by=staff, total=sum(stage.size() for stage in STAGES.values()))


def request_run(*, staff: Staff) -> Verification:
    """Queue a run, unless one that was asked for on the page is under way."""
    require(staff, *VERIFIERS)
    run = under_way().filter(requested_by__isnull=False).last() or open_run(staff)
    if not run.done:
        queue(continue_run, run.pk)
    return run


def continue_run(run_id: int) -> None:
    deadline = time.monotonic() + TURN_SECONDS
    while run := Verification.objects.filter(pk=run_id, finished_at=None).first():
        advance(run)
        if time.monotonic() > deadline:
            queue(continue_run, run_id)
            return


def _differences(run: Verification, ids: list[Any]) -> list[Difference]:
    check = STAGES[run.stage].check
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


def advance(run: Verification) -> list[Difference]:
    """Check the next chunk, and update `run`. If another process has just done the same chunk, nothing is kept."""
    with snapshot():
        ids = STAGES[run.stage].chunk(run.after)
        differences = _differences(run, ids) if ids else []
    with transaction.atomic():
        unmoved = Verification.objects.filter(pk=run.pk, stage=run.stage, after=run.after, finished_at=None)
        if unmoved.select_for_update().first() is None:
            return []
        Difference.objects.bulk_create(differences)
        run.found += len(differences)
        run.checked[run.stage] = run.checked.get(run.stage, 0) + len(ids)
        run.advanced_at = timezone.now()
        if STAGES[run.stage].ends_with(ids):
            _next_stage(run)
        else:
            run.after = str(ids[-1])
        run.save()
    return differences


def _next_stage(run: Verification) -> None:
    if later := Check.values[Check.values.index(run.stage) + 1 :]:
        run.stage, run.after = later[0], ""
        return
    run.finished_at = run.advanced_at
    Verification.objects.filter(finished_at__isnull=False).delete()
    audit.record(
        run.requested_by, gettext_noop("Verified the books"), run, after={"checked": run.done, "found": run.found}
    )
