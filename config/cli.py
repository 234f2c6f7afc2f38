"""The `cuadra` command."""

import os
import sys


def main() -> None:
    if sys.argv[1:2] == ["simulate"]:
        # The engine needs neither a database nor Django's start-up time.
        from config import simulate

        sys.exit(simulate.main(sys.argv[2:]))

    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    execute_from_command_line(["cuadra", *sys.argv[1:]])
