import time
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone, translation

from closing.models import DayClose, Failure
from closing.selectors import records_done
from closing.services import last_ended_day
from closing.tasks import close_days, start_close

POLL_SECONDS = 0.2
PATIENCE_SECONDS = 15


class Command(BaseCommand):
    help = "Close every day up to yesterday, and wait for it. It exits with 1 if a loan or account was left behind."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--through", type=date.fromisoformat, metavar="YYYY-MM-DD", help="stop at an earlier day")

    def handle(self, *args: Any, through: date | None, **options: Any) -> None:
        today = timezone.localdate()
        day = through or last_ended_day(today)
        try:
            with translation.override("en"):
                close = (
                    start_close(day=day, today=today) if settings.REDIS_URL else close_days(through=day, today=today)
                )
        except ValidationError as refusal:
            raise CommandError(" ".join(refusal.messages)) from None
        if not self._workers_finish(close):
            self.stderr.write("No worker is making progress, so this process does the rest.")
            close_days(through=day, today=today)
        close = DayClose.objects.latest("day")
        self.stdout.write(f"Closed through {close.day}. Loans and accounts: {close.total - close.failed:,}.")
        if close.failed:
            lines = [f"{failure.label}: {failure.cause}" for failure in Failure.objects.order_by("pk")]
            raise CommandError("\n".join([f"{close.failed:,} left behind:", *lines]))

    def _workers_finish(self, close: DayClose) -> bool:
        progress, since = 0, time.monotonic()
        while running := DayClose.objects.filter(day__gte=close.day, finished_at=None).first():
            if (done := records_done(running)) != progress:
                progress, since = done, time.monotonic()
            elif time.monotonic() - since > PATIENCE_SECONDS:
                return False
            time.sleep(POLL_SECONDS)
        return True
