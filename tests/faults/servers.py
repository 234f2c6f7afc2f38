"""Real PostgreSQL, Redis and `cuadra` processes on loopback, which a test may stop or kill."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest
import redis

PATIENCE_SECONDS = 120


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _program(name, package, folders=()):
    path = shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ["PATH"]]))
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is missing: sudo apt-get install {package}")
    return path


class Process:
    """A command in a process group of its own, so that its children can be killed with it."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True, **options
            )
        self.pid = self._process.pid

    def alive(self):
        assert self._process.poll() is None, self.log.read_text()
        return True

    def end(self, how):
        """Signal the first process alone, and give its exit status."""
        self._process.send_signal(how)
        return self.wait()

    def wait(self):
        return self._process.wait(PATIENCE_SECONDS)

    def kill(self):
        if self._process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self.wait()


class Postgres:
    def __init__(self, *settings):
        self._settings = settings
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._programs = Path(_program("initdb", "postgresql", debian)).resolve().parent
        self._folder = Path(tempfile.mkdtemp(prefix="cuadra-postgres-"))
        self._options = {"cwd": self._folder}
        if os.geteuid() == 0:  # PostgreSQL will not run as root.
            self._options["user"] = "postgres"
            shutil.chown(self._folder, "postgres")
        self.port = free_port()
        initdb = [self._programs / "initdb", "data", "-U", "cuadra", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **self._options)
        self.start()

    def url(self, database):
        return f"postgres://cuadra@127.0.0.1:{self.port}/{database}"

    def start(self):
        # The machine stays up, so what PostgreSQL wrote without fsync still outlives its crash.
        command = [self._programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        self._process = Process([*command, *self._settings], self._folder / "log", **self._options)
        self.pid = self._process.pid
        wait_for(lambda: self._process.alive() and self._answers(), "PostgreSQL")

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True
        return False

    def crash(self):
        """Stop with no checkpoint, so that the next start has to recover."""
        self._process.end(signal.SIGQUIT)

    def create_database(self, name, template="template0"):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def remove(self):
        self.crash()
        shutil.rmtree(self._folder)


class Redis:
    """It saves nothing, so a kill loses every message."""

    def __init__(self, folder):
        self._program, self._folder, self._port = _program("redis-server", "redis-server"), folder, free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self.start()

    def start(self):
        command = [self._program, "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = Process(command, self._folder / "redis.log", cwd=self._folder)
        wait_for(lambda: self._process.alive() and self._answers(), "Redis")

    def _answers(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()
        return False

    def has_a_worker(self):
        with redis.Redis.from_url(self.url) as client:
            return any(connection["cmd"] == "brpop" for connection in client.client_list())

    def kill(self):
        self._process.kill()
