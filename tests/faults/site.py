"""An installation of Cuadra made of real processes."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import psycopg

from config.settings.environment import CODE_DIR
from tests.faults.client import Client
from tests.faults.portfolio import USERNAME
from tests.faults.servers import PATIENCE_SECONDS, Process, free_port, wait_for
from tests.support import PASSWORD

CUADRA = [sys.executable, CODE_DIR / "manage.py"]


class Site:
    def __init__(self, folder, database_url="", redis_url=""):
        folder.mkdir(exist_ok=True)
        self.folder, self.database_url, self.redis_url = folder, database_url, redis_url
        self.port = free_port()
        self._processes = []

    @property
    def _options(self):
        settings = {
            "CUADRA_DATA_DIR": str(self.folder),
            "DATABASE_URL": self.database_url,
            "REDIS_URL": self.redis_url,
            "DJANGO_SETTINGS_MODULE": "config.settings",
        }
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("CUADRA_")}
        return {"cwd": CODE_DIR, "env": inherited | settings}

    def run(self, *command):
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **self._options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result

    def cuadra(self, *arguments):
        return self.run(*CUADRA, *arguments)

    def start(self, name, *options):
        self._processes.append(Process([*CUADRA, name, *options], self.folder / f"{name}.log", **self._options))
        return self._processes[-1]

    def serve(self):
        server = self.start("serve", "--port", str(self.port), "--workers", "2")
        wait_for(lambda: server.alive() and Client(self.port).is_served(), "the web server")
        return server

    def sign_in(self):
        return Client(self.port).sign_in(USERNAME, PASSWORD)

    def stop(self):
        for process in self._processes:
            process.kill()

    def column(self, query):
        if self.database_url:
            connection = psycopg.connect(self.database_url, autocommit=True)
        else:
            connection = sqlite3.connect(self.folder / "cuadra.sqlite3", timeout=PATIENCE_SECONDS)
        with closing(connection):
            return [value for (value,) in connection.execute(query).fetchall()]

    def value(self, query):
        (value,) = self.column(query)
        return value

    @contextmanager
    def journal_held(self):
        """Stop every posting at its last write. Gives a function that waits until one has got there."""
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'ledger_journalentry'::regclass"
        with closing(psycopg.connect(self.database_url)) as connection:
            connection.execute("LOCK TABLE ledger_journalentry IN SHARE MODE")
            yield lambda: wait_for(lambda: self.value(waiting), "a posting to be half done")
