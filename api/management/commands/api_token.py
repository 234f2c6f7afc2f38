from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from api.tokens import USUAL_PER_MINUTE, TokenTerms, issue_from_the_shell
from core.models import Branch, Role


class Command(BaseCommand):
    help = "Issue a token for the API. It is printed once, alone on the last line."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="of the bank, wallet or system")
        parser.add_argument("--role", required=True, choices=Role.values, help="a teller's or a supervisor's can post")
        parser.add_argument("--branch", help="the code of the branch where it books (default: the first)")
        parser.add_argument("--read-only", action="store_true")
        parser.add_argument("--per-minute", type=int, default=USUAL_PER_MINUTE, help="default: %(default)s")

    def handle(self, *args: Any, name: str, role: str, branch: str | None, **options: Any) -> None:
        branches = Branch.objects.filter(is_active=True)
        if (home := (branches.filter(code=branch) if branch else branches).first()) is None:
            raise CommandError(_("No open branch has that code."))
        try:
            terms = TokenTerms(name, Role(role), home, options["read_only"], options["per_minute"])
            token, secret = issue_from_the_shell(terms)
        except ValidationError as refusal:
            causes = (f"{field}: {' '.join(texts)}" for field, texts in refusal.message_dict.items())
            raise CommandError(" ".join(causes)) from None
        self.stdout.write(f"{token.name} · {home} · {token.get_access_display()}")
        self.stdout.write(secret)
