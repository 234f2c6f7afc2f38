"""An installation of Cuadra made of real processes."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg

from tests.faults.client import Client
from tests.faults.servers import PATIENCE_SECONDS, Process, free_port, wait_for

CHECKOUT = Path(__file__).resolve().parents[2]


class Site:
    """It runs the checkout, or the `installed` program from a folder of its own."""

    def __init__(self, folder, database_url="", redis_url="", installed=None, **variables):
        folder.mkdir(exist_ok=True)
        self.folder, self.database_url, self.redis_url = folder, database_url, redis_url
        self.port = free_port()
        self._processes = []
        self._program = [installed] if installed else [sys.executable, CHECKOUT / "manage.py"]
        # Without bytecode, each of the many processes would compile everything again.
        dropped = ("CUADRA_", "DJANGO_", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        settings = {"CUADRA_DATA_DIR": str(folder), "DATABASE_URL": database_url, "REDIS_URL": redis_url}
        self._options = {"cwd": folder if installed else CHECKOUT, "env": inherited | settings | variables}

    def run(self, *command):
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **self._options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result

    def cuadra(self, *arguments):
        return self.run(*self._program, *arguments)

    def start(self, name, *options):
        self._processes.append(Process([*self._program, name, *options], self.folder / f"{name}.log", **self._options))
        return self._processes[-1]

    def serve(self, command=("serve", "--workers", "2")):
        server = self.start(*command, "--port", str(self.port))
        wait_for(lambda: server.alive() and Client(self.port).is_served(), "the web server")
        return server

    def stop(self):
        for process in self._processes:
            process.kill()

    def logs(self):
        return "".join(f"--- {log.name}\n{log.read_text()[-6000:]}\n" for log in self.folder.glob("*.log"))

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
