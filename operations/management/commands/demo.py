import logging
import os
import secrets
from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.utils import timezone

from closing.tasks import close_days
from core.models import Institution, Staff
from core.web import server
from operations.demo import disclosures, load_demo
from operations.demo.cast import LOGINS

HOST = "127.0.0.1"
WORKERS = 2


def _refuse_real_data() -> None:
    """Asked before migrating, so that the demo does not even upgrade someone's database."""
    tables = connection.introspection.table_names()
    if Institution._meta.db_table in tables:
        is_demo = Institution.objects.values_list("is_demo", flat=True).first()
        if is_demo or (is_demo is None and not Staff.objects.exists()):
            return
    elif set(tables) <= set(connection.introspection.django_table_names()) | {"django_migrations"}:
        return
    raise CommandError(
        "This database holds real data, so the demo will not touch it. "
        "Point CUADRA_DATA_DIR at a new folder, and leave DATABASE_URL unset."
    )


def _password() -> str:
    """A generated one is kept, so that it is the same at every start."""
    if chosen := os.environ.get("CUADRA_DEMO_PASSWORD"):
        return chosen
    kept = settings.DATA_DIR / "demo_password"
    if not kept.exists():
        kept.touch(mode=0o600)
        kept.write_text("-".join(secrets.token_hex(2) for _group in range(3)))
    return kept.read_text()


class Command(BaseCommand):
    help = "Load a made-up institution once, and serve it on this machine. CUADRA_DEMO_PASSWORD sets the password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        call_command("check_system")
        server.listen(HOST, port).close()
        _refuse_real_data()
        call_command("migrate", verbosity=0)
        password, today = _password(), timezone.localdate()
        if not Institution.objects.exists():
            self.stdout.write("Loading the demo…")
            load_demo(now=timezone.now(), password=password)
        elif not Staff.objects.get(username="demo").check_password(password):
            Staff.objects.filter(username__in=LOGINS).update(password=make_password(password))
        Institution.objects.filter(public_address="").update(public_address=f"http://{HOST}:{port}")
        close_days(through=today - timedelta(days=1))

        self.stdout.write(
            f"\nCuadra is at http://{HOST}:{port}/\n\n  {'Username':<14}{'Password':<{len(password) + 4}}Role"
        )
        for username, (_name, roles) in LOGINS.items():
            held = "every role" if len(roles) > 1 else roles[0].value
            self.stdout.write(f"  {username:<14}{password:<{len(password) + 4}}{held}")
        self.stdout.write(f"\nIts data is in {settings.DATA_DIR}. Ctrl+C stops it.")
        self.stdout.flush()
        logging.getLogger("core.logs").setLevel(logging.WARNING)
        disclosures.store_in_the_background()
        server.serve(HOST, port, WORKERS)
