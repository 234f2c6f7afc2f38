import os
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.utils import translation

from core.models import Institution
from operations.founding import found_institution

PASSWORD_VARIABLE = "CUADRA_ADMIN_PASSWORD"
QUESTIONS = {
    "name": "The institution's name",
    "username": "The administrator's username",
    "full_name": "The administrator's full name",
}
GIVEN_AS = {"name": "--name", "username": "--username", "full_name": "--full-name", "password": PASSWORD_VARIABLE}


class Command(BaseCommand):
    help = (
        "Create the tables, an empty institution and its first administrator. It asks for what is not given. "
        f"In a script, put the administrator's password in {PASSWORD_VARIABLE}."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        for field, question in QUESTIONS.items():
            parser.add_argument(GIVEN_AS[field], default="", help=question.replace("The", "the"))
        parser.add_argument("--catalogue", action="store_true", help="load the sample products, as drafts")

    def handle(self, *args: Any, catalogue: bool, **options: Any) -> None:
        if Institution._meta.db_table in connection.introspection.table_names() and Institution.objects.exists():
            raise CommandError(
                "This database already holds an institution. "
                "Point CUADRA_DATA_DIR at a new folder, or DATABASE_URL at a new database."
            )
        call_command("check_system")
        answers = {field: options[field] for field in QUESTIONS} | {"password": os.environ.get(PASSWORD_VARIABLE, "")}
        _ask_for_blanks(answers)
        call_command("migrate", verbosity=0)
        while problems := _try(answers, catalogue):
            if not sys.stdin.isatty() or problems.keys() - answers.keys():
                raise CommandError(
                    "\n".join(f"{GIVEN_AS.get(field, field)}: {text}" for field, text in problems.items())
                )
            self.stderr.write("\n".join(problems.values()))
            answers |= dict.fromkeys(problems, "")
            _ask_for_blanks(answers)
        self.stdout.write(f"{answers['name']} is ready. Run `cuadra serve` and sign in as {answers['username']}.")


@translation.override("en")
def _try(answers: dict[str, str], catalogue: bool) -> dict[str, str]:
    try:
        found_institution(**answers, catalogue=catalogue)
    except ValidationError as refusal:
        refused = ValidationError(refusal.update_error_dict({})).message_dict
        return {field: " ".join(messages) for field, messages in refused.items()}
    return {}


def _ask_for_blanks(answers: dict[str, str]) -> None:
    blanks = [field for field, answer in answers.items() if not answer.strip()]
    if blanks and not sys.stdin.isatty():
        raise CommandError(f"There is no terminal to ask in. Give {', '.join(GIVEN_AS[field] for field in blanks)}.")
    try:
        for field in blanks:
            answers[field] = _ask_for_password() if field == "password" else input(f"{QUESTIONS[field]}: ")
    except EOFError:
        raise CommandError("Nothing was set up.") from None


def _ask_for_password() -> str:
    while (password := getpass("Password: ")) != getpass("The same password again: "):
        print("They differ.", file=sys.stderr)
    return password
