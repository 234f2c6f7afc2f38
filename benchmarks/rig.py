"""Throwaway servers on loopback, and portfolios to run them on."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import psycopg

from tests.faults.client import Client
from tests.faults.servers import Postgres, Process, Redis, free_port, wait_for

ROOT = Path(__file__).parent.parent
# Durable, as a lender's must be, and with the memory that a small server would give it.
POSTGRES_OPTIONS = ("-c", "fsync=on", "-c", "shared_buffers=1GB", "-c", "max_wal_size=8GB")
WEB_WORKERS = 2


def lima_today() -> date:
    return datetime.now(ZoneInfo("America/Lima")).date()


def month_end() -> date:
    return lima_today().replace(day=1) - timedelta(1)


class Site:
    """One database, and the commands that run on it."""

    def __init__(self, rig: "Rig", name: str, template: str = "template0", code: Path = ROOT) -> None:
        self.rig, self.name, self.code = rig, name, code
        self.url = rig.postgres.create_database(name, template)

    def _options(self, **more: str) -> dict[str, Any]:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("CUADRA_")}
        settings = {
            "CUADRA_DATA_DIR": str(self.rig.folder),
            "DATABASE_URL": self.url,
            "REDIS_URL": self.rig.redis.url,
            "DJANGO_SETTINGS_MODULE": "benchmarks.served.settings",
        }
        return {"cwd": self.code, "env": inherited | settings | more}

    def run(self, module: str, *arguments: object) -> str:
        command = [sys.executable, "-m", module, *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, **self._options())
        if result.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{result.stdout[-3000:]}{result.stderr[-3000:]}")
        return result.stdout

    @contextmanager
    def running(self, *arguments: object, **settings: str) -> Iterator[Process]:
        command = [sys.executable, "-m", "django", *map(str, arguments)]
        process = Process(command, self.rig.folder / f"{self.name}.log", **self._options(**settings))
        try:
            yield process
        except Exception as error:
            error.add_note(process.log.read_text()[-3000:])
            raise
        finally:
            process.kill()

    @contextmanager
    def served(self, workers: int = WEB_WORKERS, **settings: str) -> Iterator[int]:
        """Gives the port."""
        port = free_port()
        with self.running("serve", "--port", port, "--workers", workers, **settings) as server:
            wait_for(lambda: server.alive() and Client(port).is_served(), "the web server")
            yield port

    def rows(self, query: str, *values: object) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(query, values or None)
            return cursor.fetchall() if cursor.description else []

    def verify(self) -> None:
        self.run("django", "verify")
        print(f"  cuadra verify passes on the {self.size:,} loans and accounts")

    @cached_property
    def size(self) -> int:
        return self.rows("SELECT count(*) FROM savings_savingsaccount")[0][0]

    @contextmanager
    def copied(self) -> Iterator["Site"]:
        copy = Site(self.rig, f"copy_{next(self.rig.serials)}", f"{self.name} STRATEGY file_copy")
        try:
            yield copy
        finally:
            self.rows(f"DROP DATABASE {copy.name} WITH (FORCE)")


class Rig(ExitStack):
    """Servers start, and portfolios are built, when a row first needs them."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.size, self.serials = size, count(1)
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="cuadra-bench-")))
        self._portfolios: dict[tuple[int, date], Site] = {}

    @cached_property
    def postgres(self) -> Postgres:
        server = Postgres(*POSTGRES_OPTIONS)
        self.callback(server.remove)
        return server

    @cached_property
    def redis(self) -> Redis:
        server = Redis(self.folder)
        self.callback(server.kill)
        return server

    @cached_property
    def _migrated(self) -> Site:
        site = Site(self, "migrated")
        site.run("django", "migrate")
        return site

    @property
    def small(self) -> Site:
        return self.portfolio(min(self.size // 10, 1000), lima_today())

    @property
    def large(self) -> Site:
        return self.portfolio(self.size, lima_today())

    def portfolio(self, size: int, today: date) -> Site:
        if (size, today) not in self._portfolios:
            started = time.monotonic()
            site = self._portfolios[size, today] = Site(self, f"built_{next(self.serials)}", self._migrated.name)
            site.run("benchmarks.portfolio", size, today)
            site.rows("CHECKPOINT")
            [(receipts, on_disk)] = site.rows(
                "SELECT count(*), pg_size_pretty(pg_database_size(current_database())) FROM ledger_receipt"
            )
            taken = time.monotonic() - started
            print(f"  built {site.size:,} loans and accounts in {taken:.0f} s: {receipts:,} receipts, {on_disk}")
        return self._portfolios[size, today]
