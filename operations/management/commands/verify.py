import os
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from multiprocessing import get_context
from typing import Any

import django
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone, translation

from ledger.findings import Check
from reports.models import Difference, Verification
from reports.verification.runs import advance, checks, open_run

PROGRESS_SECONDS = 2
# Records. With fewer, starting the processes takes longer than they save.
WORTH_SPREADING = 50_000
# Workers wait for the slowest at the end of each turn, so a turn gives each several chunks.
CHUNKS_A_TURN = 8
Advance = Callable[[Verification, datetime], list[Difference]]


@contextmanager
def _advancing(workers: int) -> Iterator[Advance]:
    if workers == 1:
        yield advance
        return
    # Spawned and not forked, so that none shares this process's connection.
    with ProcessPoolExecutor(workers, get_context("spawn"), initializer=django.setup) as pool:
        yield partial(advance, chunks=workers * CHUNKS_A_TURN, spread=pool.map)


class Command(BaseCommand):
    help = (
        "Work every loan and account out again, and check the journal, the tills and the stored PDFs. "
        "It names each difference, and exits with 1 if there is any. Staff can go on working meanwhile."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--workers", type=int, help="processes (default: one for each core, if the books are large)"
        )

    def handle(self, *args: Any, workers: int | None, **options: Any) -> None:
        if workers is not None and workers < 1:
            raise CommandError("--workers must be 1 or more.")
        run = open_run()
        workers = workers or ((os.cpu_count() or 1) if run.total > WORTH_SPREADING else 1)
        try:
            with translation.override("en"), _advancing(workers) as advance_run:
                for check in checks().values():
                    self._do(run, check, advance_run)
        finally:
            if run.finished_at is None:
                run.delete()
        if run.found:
            raise CommandError(f"{run.found:,} difference{'s' if run.found > 1 else ''} found.")
        self.stdout.write("No differences: the books add up.")

    def _do(self, run: Verification, check: Check, advance_run: Advance) -> None:
        shown_at = time.monotonic()
        while run.stage == check.name and run.finished_at is None:
            for difference in advance_run(run, timezone.now()):
                self.stdout.write(f"  DIFFERENCE {difference}")
            if time.monotonic() - shown_at > PROGRESS_SECONDS:
                shown_at = time.monotonic()
                self._show(run, check, "so far")
        self._show(run, check, "checked")

    def _show(self, run: Verification, check: Check, state: str) -> None:
        self.stdout.write(f"{run.percent:3}%  {check.label}: {run.checked[check.name]:,} {state}")
        self.stdout.flush()
