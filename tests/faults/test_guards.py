"""No command, and no accident in the middle of one, leaves the books unguarded or locked."""

import sys

import psycopg
import pytest

pytestmark = [pytest.mark.servers, pytest.mark.xdist_group("faults")]

KILLED_MIGRATION = """
import os, signal, sys
from django.db.migrations.executor import MigrationExecutor
from config.cli import main

MigrationExecutor.migrate = lambda *args, **options: os.kill(os.getpid(), signal.SIGKILL)
sys.argv = ["cuadra", "migrate"]
main()
"""


@pytest.mark.parametrize("size", ["small_site", "large_site"])
def test_the_books_outlive_a_flush_a_migration_backwards_and_one_that_is_killed(size, request):
    site = request.getfixturevalue(size)
    receipts = site.value("SELECT count(*) FROM ledger_receipt")
    with pytest.raises(AssertionError, match="never erases"):
        site.cuadra("flush", "--noinput")
    with pytest.raises(AssertionError, match="restore a backup"):
        site.cuadra("migrate", "loans", "zero")
    with pytest.raises(AssertionError, match="Running migrations"):
        site.run(sys.executable, "-u", "-c", KILLED_MIGRATION)
    assert site.value("SELECT count(*) FROM ledger_receipt") == receipts > 0
    site.cuadra("verify")


def test_postgresql_refuses_to_truncate_and_a_disabled_guard_stops_the_server(large_site):
    with psycopg.connect(large_site.database_url, autocommit=True) as connection:
        for table in ("core_auditrecord", "core_branch"):
            with pytest.raises(psycopg.IntegrityError, match="cannot be erased"):
                connection.execute(f"TRUNCATE {table} CASCADE")
        connection.execute("ALTER TABLE core_auditrecord DISABLE TRIGGER USER")
    with pytest.raises(AssertionError, match="lacks the guards"):
        large_site.cuadra("serve", "--port", str(large_site.port))
    large_site.cuadra("migrate")
    large_site.cuadra("verify")


def test_postgresql_is_told_to_give_up_on_a_silent_host(large_site):
    script = (
        "from django.db import connection; cursor = connection.cursor();"
        "cursor.execute(\"SELECT setting FROM pg_settings WHERE name LIKE 'tcp%' ORDER BY name\");"
        "print(*(setting for (setting,) in cursor.fetchall()))"
    )
    assert large_site.cuadra("shell", "-v0", "-c", script).stdout.split() == ["3", "30", "10", "60000"]
