"""Render a movement's papers in the background."""

from collections.abc import Iterable

from django.utils import timezone

from core.outbox.queue import queue
from loans.booking.draft import Change
from loans.models import Movement
from loans.papers import paper_of, papers_due


def queue_papers(changes: Iterable[Change]) -> None:
    """For changes that have been saved."""
    for change in changes:
        if papers_due(change.draft.loan, [change.movement]):
            queue(issue_papers, change.movement.pk)


def issue_papers(movement_id: int) -> None:
    movement = Movement.objects.get(pk=movement_id)
    for kind, _movement in papers_due(movement.loan, [movement]):
        paper_of(movement, kind, timezone.localdate())
