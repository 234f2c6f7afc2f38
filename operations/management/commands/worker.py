from argparse import ArgumentParser
from typing import Any

from celery import current_app
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connections

from core.web.server import DEFAULT_WORKERS


class Command(BaseCommand):
    help = "Run a Celery worker, with beat. It needs REDIS_URL; any number can run at once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--workers", type=int, default=DEFAULT_WORKERS, help="processes (default: %(default)s)")

    def handle(self, *args: Any, workers: int, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Workers need REDIS_URL. Without it, `cuadra serve` does their work itself.")
        if workers < 1:
            raise CommandError("--workers must be 1 or more.")
        connections.close_all()  # The workers are forked, and must not share a connection.
        # Scheduled work is safe to repeat, so every worker has its own beat and none is special.
        beat = ["--beat", "--scheduler=celery.beat:Scheduler"]
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        current_app.start(["--quiet", "worker", f"--concurrency={workers}", *beat, *alone])
