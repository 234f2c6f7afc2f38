"""The `cuadra` command."""

import atexit
import gc
import io
import os
import sys
from importlib.metadata import version

COMMANDS = {
    "demo": "Try Cuadra on a made-up institution",
    "simulate": "Print the figures of a loan, group or savings case",
    "setup": "Create an institution and its first administrator",
    "serve": "Run the web server",
    "worker": "Run background and scheduled work, with Redis",
    "close_day": "Close every day up to yesterday",
    "import_sheet": "Import a spreadsheet",
    "api_token": "Issue a token for the API",
    "verify": "Check that the books add up",
    "backup": "Write the whole institution to one file",
    "restore": "Load a backup into an empty database",
    "migrate": "Update the database after an upgrade",
}
NEED_AN_INSTITUTION = {"serve", "worker", "close_day", "import_sheet", "api_token", "verify"}
INTERRUPTED = 130
PIPE_CLOSED = 141


def usage() -> str:
    commands = "\n".join(f"  {name:<14}{summary}" for name, summary in COMMANDS.items())
    return (
        f"usage: cuadra COMMAND [options]\n\n{commands}\n\n"
        "`cuadra COMMAND --help` explains a command. `cuadra help --commands` also lists Django's own."
    )


def main() -> None:
    atexit.register(gc.freeze)  # Python would spend half a second collecting what the system is about to free.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal with no accents must not stop a command.
    try:
        try:
            _run(sys.argv[1:])
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(PIPE_CLOSED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _run(arguments: list[str]) -> None:
    if arguments[:1] == ["help"] and arguments[1:2] and arguments[1] in COMMANDS:
        arguments = [arguments[1], "--help"]
    # These need neither a database nor Django's start-up time.
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(usage())
    elif arguments in (["version"], ["--version"]):
        print(f"cuadra {version('cuadra')}")
    elif arguments[0] == "simulate":
        from config import simulate

        sys.exit(simulate.main(arguments[1:]))
    else:
        _run_django_command(arguments)


def _run_django_command(arguments: list[str]) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from config import readiness

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    try:
        django.setup()
        if arguments[0] in NEED_AN_INSTITUTION and not {"--help", "-h"} & set(arguments):
            readiness.require_institution()
            if arguments[0] != "verify":  # It names them itself.
                readiness.require_guards()
        execute_from_command_line(["cuadra", *arguments])
    except (ImproperlyConfigured, OperationalError) as error:
        if "--traceback" in arguments:
            raise
        sys.exit(readiness.database_problem(error) if isinstance(error, OperationalError) else str(error))
