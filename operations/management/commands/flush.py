from django.core.management.commands import flush


class Command(flush.Command):
    """Django's test runner still calls it. The guards refuse that too, unless they were taken off."""

    def run_from_argv(self, argv: list[str]) -> None:
        raise SystemExit(
            "Cuadra never erases its books. To start again, point CUADRA_DATA_DIR at a new folder, "
            "or DATABASE_URL at a new database."
        )
