from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from operations.backup.archive import BackupError
from operations.backup.saving import save_backup


class Command(BaseCommand):
    help = "Write the whole institution to one file. Staff can go on working."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a new file, such as cuadra-2027-01-31.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            manifest = save_backup(path=file, now=timezone.localtime())
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Saved {manifest.rows:,} rows to {file}.")
