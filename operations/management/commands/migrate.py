from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.core.management.commands import migrate
from django.db import connection, transaction


class Command(migrate.Command):
    help = "Update the database after an upgrade. If it fails or is killed, the database stays as it was."
    may_go_back = True

    def run_from_argv(self, argv: list[str]) -> None:
        self.may_go_back = settings.DEBUG  # Going back drops tables, which no trigger can refuse.
        super().run_from_argv(argv)

    def handle(self, *args: Any, **options: Any) -> None:
        # The guards are off meanwhile, and one transaction keeps anyone from ever finding them so.
        # SQLite changes tables only with its foreign keys off, and cannot turn them off inside a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            super().handle(*args, **options)

    def migration_progress_callback(self, action: str, migration: Any = None, fake: bool = False) -> None:
        if action == "unapply_start" and not self.may_go_back:
            raise CommandError("Undoing a migration erases data. To go back, restore a backup into an empty database.")
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()  # It will not alter a table whose rows have checks pending.
        super().migration_progress_callback(action, migration, fake)
