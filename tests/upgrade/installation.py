"""An earlier release's data under this checkout, reached through commands, addresses and SQL alone."""

import html
import lzma
import re
import sqlite3
import sys
from contextlib import closing

import psycopg

from tests.faults.client import Client
from tests.faults.servers import wait_for
from tests.faults.site import Site

SQLITE, POSTGRESQL, BACKUP = "cuadra.sqlite3.xz", "postgresql.sql.xz", "backup.zip"
USERNAME, PASSWORD, SECRET_KEY = "gerente", "clave-de-prueba-2026", "made-up-key-that-signs-the-stored-session"
AMOUNT_OR_DATE = re.compile(r"-?\d[\d,]*\.\d{2,}|\d\d/\d\d/\d{4}")
LONG_AGO, NEVER = "2000-01-01 00:00:00", "2999-01-01 00:00:00"
LIST_TASKS = "from config.celery import app; app.loader.import_default_modules(); print(*app.tasks)"


def figures_on(page):
    """Without their order or labels, since wording and markup may change."""
    text = html.unescape(re.sub(r"<[^>]*>", " ", page))
    return set(AMOUNT_OR_DATE.findall(re.sub(r"−(?:(?:S/|US\$)\s)?", "-", text)))


class Installation(Site):
    """Each of its processes starts at `moment`, whatever today is."""

    def __init__(self, folder, moment, database_url=""):
        super().__init__(folder, database_url, CUADRA_SECRET_KEY=SECRET_KEY)
        self._program = [sys.executable, "-m", "tests.upgrade.clock", moment]

    def upgrade_from(self, file):
        if file.name == BACKUP:
            self.cuadra("restore", file)
            return
        content = lzma.decompress(file.read_bytes())
        if file.name == SQLITE:
            (self.folder / "cuadra.sqlite3").write_bytes(content)
        else:
            self.change(content.decode())
        self.cuadra("migrate")

    def open_for_the_day(self):
        """Serve and sign in. Each waiting job is held until `run_job` asks for it."""
        self.change(f"UPDATE outbox_job SET retry_at = '{NEVER}'")
        self.serve(("serve", "--workers", "1"))
        self.client = Client(self.port).sign_in(USERNAME, PASSWORD)
        self._token = self.client.fill("/mi-clave/")["csrfmiddlewaretoken"]

    def send(self, address, fields):
        """The address that it ends on, and that page."""
        landed, page = self.client.open(address, {**fields, "csrfmiddlewaretoken": self._token})
        return landed, page.decode()

    def run_job(self, job_id):
        """Gives whether it was done, once the server has tried it and whatever it queued in turn."""
        self.change(f"UPDATE outbox_job SET retry_at = '{LONG_AGO}' WHERE id = {job_id}")
        # Asking again for a stored disclosure queues an idle job. It wakes the server's thread, and runs after ours.
        stored = self.value("SELECT min(version_id) FROM products_disclosure WHERE document_id IS NOT NULL")
        self.send(f"/formulas/{stored}/reintentar/", {})
        to_come = f"SELECT id FROM outbox_job WHERE retry_at < '{NEVER}' AND (id > {job_id} OR attempts = 0)"
        wait_for(lambda: not self.column(to_come), "the queue")
        return job_id not in self.column("SELECT id FROM outbox_job")

    def celery_tasks(self):
        """In a new process, which knows only those that a worker would."""
        names = self.run(sys.executable, "-c", LIST_TASKS).stdout.split()
        return sorted(name for name in names if not name.startswith("celery."))

    def _connect(self):
        if self.database_url:
            return closing(psycopg.connect(self.database_url))
        return closing(sqlite3.connect(self.folder / "cuadra.sqlite3", timeout=60))

    def change(self, statement):
        with self._connect() as connection:
            connection.execute(statement)
            connection.commit()

    def rows(self, query):
        """Each as text, which is the same on both databases."""
        with self._connect() as connection:
            return [" ".join(map(str, row)) for row in connection.execute(query).fetchall()]

    def is_guarded(self, statement):
        """Whether a trigger refuses it. It is never committed."""
        with self._connect() as connection:
            try:
                connection.execute(statement)
            except sqlite3.IntegrityError as error:
                return error.sqlite_errorname == "SQLITE_CONSTRAINT_TRIGGER"
            except psycopg.IntegrityError as error:
                return isinstance(error, psycopg.errors.IntegrityConstraintViolation)
        return False
