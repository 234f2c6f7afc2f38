import time
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone, translation

from ledger.findings import Check
from reports.models import Verification
from reports.verification.runs import advance, checks, open_run

PROGRESS_SECONDS = 2


class Command(BaseCommand):
    help = (
        "Work every loan and account out again, and check the journal, the tills and the stored PDFs. "
        "It names each difference, and exits with 1 if there is any. Staff can go on working meanwhile."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        run = open_run()
        try:
            with translation.override("en"):
                for check in checks().values():
                    self._do(run, check)
        finally:
            if run.finished_at is None:
                run.delete()
        if run.found:
            raise CommandError(f"{run.found:,} difference{'s' if run.found > 1 else ''} found.")
        self.stdout.write("No differences: the books add up.")

    def _do(self, run: Verification, check: Check) -> None:
        shown_at = time.monotonic()
        while run.stage == check.name and run.finished_at is None:
            for difference in advance(run, timezone.now()):
                self.stdout.write(f"  DIFFERENCE {difference}")
            if time.monotonic() - shown_at > PROGRESS_SECONDS:
                shown_at = time.monotonic()
                self._show(run, check, "so far")
        self._show(run, check, "checked")

    def _show(self, run: Verification, check: Check, state: str) -> None:
        self.stdout.write(f"{run.percent:3}%  {check.label}: {run.checked[check.name]:,} {state}")
        self.stdout.flush()
