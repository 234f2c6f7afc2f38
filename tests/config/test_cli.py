import json
import os
import socket
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from config.readiness import require_institution
from config.settings.environment import CODE_DIR


@pytest.fixture
def cuadra(tmp_path):
    def run(*arguments, **settings):
        environment = {**os.environ, "CUADRA_DATA_DIR": "", "DATABASE_URL": "", **settings}
        command = [sys.executable, CODE_DIR / "manage.py", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    return run


def test_help_and_version_speak_of_cuadra_and_create_nothing(cuadra, tmp_path):
    assert "close_day" in cuadra("--help").stdout
    assert cuadra("--version").stdout.startswith("cuadra ")
    assert list(tmp_path.iterdir()) == []


def test_a_database_that_does_not_answer_is_named_without_its_password(cuadra):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = cuadra("serve", DATABASE_URL=f"postgres://ana:secreto@127.0.0.1:{closed.getsockname()[1]}/libros")
    assert result.returncode == 1
    assert result.stderr.startswith("The database libros on 127.0.0.1 cannot be used")
    assert "secreto" not in result.stderr


def test_a_wrong_setting_is_named(cuadra):
    assert cuadra("serve", DATABASE_URL="nonsense").stderr.startswith("DATABASE_URL must look like")
    assert cuadra("serve", CUADRA_PROXIES="yes").stderr.startswith("CUADRA_PROXIES must be")


def test_an_empty_database_asks_for_setup(db):
    with pytest.raises(ImproperlyConfigured, match="cuadra setup"):
        require_institution()


def test_a_database_of_another_release_says_which_way_to_go(institution):
    require_institution()
    recorder = MigrationRecorder(connection)
    recorder.record_unapplied("outbox", "0001_initial")
    with pytest.raises(ImproperlyConfigured, match="cuadra migrate"):
        require_institution()
    recorder.record_applied("core", "9000_later")
    with pytest.raises(ImproperlyConfigured, match="later release"):
        require_institution()


def test_a_port_in_use_is_refused_before_anything_starts():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(CommandError, match="Choose another"):
        call_command("serve", port=taken.getsockname()[1])


def test_a_worker_needs_redis():
    with pytest.raises(CommandError, match="REDIS_URL"):
        call_command("worker")


@pytest.mark.parametrize("is_new", [True, False])
def test_only_its_owner_reads_the_database_in_a_folder_open_to_all(cuadra, tmp_path, is_new):
    tmp_path.chmod(0o755)
    if not is_new:
        (tmp_path / "cuadra.sqlite3").touch(mode=0o644)
    script = (
        "import pathlib; connection.cursor().execute('CREATE TABLE t (a)');"
        "print(sorted((file.name, file.stat().st_mode & 0o077) for file in pathlib.Path().iterdir()))"
    )
    result = cuadra("shell", "-v0", "-c", f"from django.db import connection; {script}", CUADRA_DATA_DIR=str(tmp_path))
    names = ("cuadra.sqlite3", "cuadra.sqlite3-shm", "cuadra.sqlite3-wal", "secret_key")
    assert result.stdout.strip() == str([(name, 0) for name in names])


@pytest.mark.parametrize(
    "arguments", [["simulate", "-"], ["--help"], ["diffsettings"]], ids=lambda arguments: arguments[0]
)
def test_a_reader_that_leaves_early_causes_no_traceback(arguments):
    case = json.loads((CODE_DIR / "tests/formulas/examples/rules/zero-rate.json").read_text())
    del case["about"], case["expected"]
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        command = [sys.executable, CODE_DIR / "manage.py", *arguments]
        result = subprocess.run(command, input=json.dumps(case), stdout=closed, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr) == (141, "")
