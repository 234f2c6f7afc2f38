"""The summaries and the verification as background work."""

import time
from datetime import date

from django.db.models import F
from django.utils import timezone

from core.access import require
from core.models import Staff
from core.outbox.queue import queue
from reports.models import Summary, Verification
from reports.summaries import summarize, trend_days
from reports.verification.runs import VERIFIERS, advance, open_run, under_way

# A job gives way after this long, so that receipts' papers and the day close do not wait for a whole run.
TURN_SECONDS = 15


def request_run(*, staff: Staff) -> Verification:
    """Queue a run, unless one that was asked for on the page is under way."""
    require(staff, *VERIFIERS)
    run = under_way(timezone.now()).filter(requested_by__isnull=False).last() or open_run(staff)
    if not run.done:
        queue(continue_run, run.pk)
    return run


def continue_run(run_id: int) -> None:
    deadline = time.monotonic() + TURN_SECONDS
    while run := Verification.objects.filter(pk=run_id, finished_at=None).first():
        advance(run, timezone.now())
        if time.monotonic() > deadline:
            queue(continue_run, run_id)
            return


def summarize_through(iso_day: str) -> None:
    """A day, and the month ends that were missed since summaries began."""
    day = date.fromisoformat(iso_day)
    first = Summary.objects.order_by("day").values_list("day", flat=True).first() or day
    month_ends = [end for end in trend_days(day)[:-1] if end >= first]
    ended = Summary.objects.filter(day__in=month_ends, taken_at__date__gt=F("day"))
    summarize([*sorted({*month_ends} - {*ended.values_list("day", flat=True)}), day], timezone.now())
