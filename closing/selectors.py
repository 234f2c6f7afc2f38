"""How far the close has got."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Sum

from closing.models import DayClose
from closing.services import anything_behind, last_ended_day
from core.storage.compiled import CompiledQuery

_LATEST_CLOSES = CompiledQuery(lambda: DayClose.objects.all()[:2])  # Only the last one can be unfinished.


@dataclass(frozen=True)
class CloseProgress:
    due: date
    last: DayClose | None
    running: DayClose | None

    @property
    def days_behind(self) -> int:
        return max((self.due - self.last.day).days, 0) if self.last else 0

    @property
    def is_behind(self) -> bool:
        return self.days_behind > 0 if self.last else anything_behind(self.due)

    @property
    def failed(self) -> int:
        return self.last.failed if self.last and not self.running else 0


def progress_on(today: date) -> CloseProgress:
    latest = _LATEST_CLOSES.all()
    return CloseProgress(
        due=last_ended_day(today),
        last=next((close for close in latest if close.finished_at), None),
        running=next((close for close in latest if not close.finished_at), None),
    )


def records_done(close: DayClose) -> int:
    return max(close.total - close.chunks.aggregate(left=Sum("size", default=0))["left"], 0)
