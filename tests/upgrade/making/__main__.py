"""python -m tests.upgrade.making format_N"""

import hashlib
import json
import lzma
import os
import re
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import django
import time_machine
from django.test import override_settings
from django.urls import get_resolver

from tests.faults.servers import Postgres
from tests.upgrade.installation import BACKUP, PASSWORD, POSTGRESQL, SECRET_KEY, SQLITE, Installation, figures_on
from tests.upgrade.making.story import Story, rows_of
from tests.upgrade.making.waiting import leave_jobs

START, MOMENT = "2026-09-01T10:00:00-05:00", "2026-12-01T10:05:00-05:00"
REPORTS = ("cartera", "morosidad", "provisiones", "ahorros", "balance-de-comprobacion")
PERIOD_REPORTS = ("cobranzas", "desembolsos", "itf", "seguros")
QUERIES = (
    "SELECT number, version_id, status, balance, written_off, recovered FROM loans_loan ORDER BY id",
    "SELECT number, balance, accrued, closed_on FROM savings_savingsaccount ORDER BY id",
    "SELECT account, count(*), sum(amount) FROM ledger_journalline GROUP BY account ORDER BY min(id)",
)
FORBIDDEN = (
    "UPDATE ledger_receipt SET amount = amount + 1",
    "UPDATE ledger_journalline SET amount = -amount",
    "UPDATE products_tariffversion SET effective_from = '2020-01-01' WHERE status = 'approved'",
    "UPDATE products_disclosure SET document_id = NULL",
    "INSERT INTO ledger_journalline (entry_id, account, amount, contract, detail) "
    "SELECT entry_id, account, amount, contract, detail FROM ledger_journalline",
    "INSERT INTO ledger_journalentry (id, branch_id, booked_on, value_date, currency, memo) "
    "VALUES ('00000000000000000000000000000001', 1, '2026-12-01', '2026-12-01', 'PEN', '')",
)


def live(clock):
    """Gives the part of expected.json that only the story knows."""
    story = Story(clock)
    # Jobs go to Celery's broker in memory, where no worker listens.
    with override_settings(REDIS_URL="memory://"):
        story.september()
        story.october()
        story.november()
        story.last_day()
        jobs = leave_jobs(story)
    pages = [each.get_absolute_url() for each in (*rows_of("loans.Loan"), *rows_of("savings.SavingsAccount"))]
    pages += ["/plazo-fijo/1/", "/aportes/1/"]
    pages += [story.cycle, "/cajas/1/", "/cajas/2/", "/importaciones/saldos/", "/transparencia/tarifario/"]
    pages += [f"/reportes/{name}/" for name in REPORTS]
    pages += [f"/reportes/{name}/?since=2026-09-01" for name in PERIOD_REPORTS]
    pages += [form["answer"] for form in story.sent if form["answer"].startswith("/comprobantes/")]
    return {
        "moment": MOMENT,
        "cookie": f"sessionid={story.client.cookies['sessionid'].value}",
        "pages": pages,
        "pdfs": story.pdfs,
        "sent": story.sent,
        "jobs": jobs,
        "next": story.next_forms(),
    }


def pack(file, content):
    file.write_bytes(lzma.compress(content, preset=9 | lzma.PRESET_EXTREME))


def save(site, folder, scratch):
    site.cuadra("backup", folder / BACKUP)
    site.change(f"VACUUM INTO '{scratch / 'packed'}'")
    pack(folder / SQLITE, (scratch / "packed").read_bytes())
    postgres = Postgres()
    try:
        moved = Installation(scratch / "moved", MOMENT, postgres.create_database("cuadra"))
        moved.cuadra("restore", folder / BACKUP)
        # A backup leaves sessions out.
        key, data, until = site.rows("SELECT * FROM django_session")[0].split(maxsplit=2)
        moved.change(f"INSERT INTO django_session VALUES ('{key}', '{data}', '{until}+00')")
        dump = subprocess.check_output(["pg_dump", "--no-owner", "--rows-per-insert=1000", moved.database_url])
    finally:
        postgres.remove()
    # Without psql's own commands, any client can load it.
    pack(folder / POSTGRESQL, re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump))


def observe(site, expected):
    """Add what the release itself does with the stored data, in the order of the tests."""
    tables = site.column("SELECT DISTINCT tbl_name FROM sqlite_master WHERE type = 'trigger' ORDER BY 1")
    counts = [f"SELECT count(*) FROM {table}" for table in tables if table != "core_auditrecord"]
    expected["rows"] = {query: site.rows(query) for query in (*QUERIES, *counts)}
    expected["pages"] = {path: own_figures(site.client.page(path)) for path in expected["pages"]}
    expected["pdfs"] = {path: hashlib.sha256(site.client.open(path)[1]).hexdigest() for path in expected["pdfs"]}
    edits = [edit for table in tables for edit in (f"UPDATE {table} SET id = id", f"DELETE FROM {table}")]
    expected["refused"] = [*edits, *FORBIDDEN]
    expected["celery_tasks"] = site.celery_tasks()
    for job in expected["jobs"]:
        job["before"] = site.rows(job["query"])
        assert site.run_job(job["id"]), site.logs()
        job["after"] = site.rows(job["query"])
        assert job["after"] != job["before"], job
    for form in expected["next"]:
        form["figures"] = own_figures(site.send(form["address"], form["fields"])[1])


def own_figures(page):
    """Those under the page's heading, without the notices above it."""
    figures = figures_on(page[page.index("<h1") :])
    assert figures, page
    return " ".join(sorted(figures))


def routes_of(resolver, prefix="/"):
    for entry in resolver.url_patterns:
        route = f"{prefix}{entry.pattern}"
        yield from routes_of(entry, route) if hasattr(entry, "url_patterns") else [route]


def make(folder, scratch):
    site = Installation(scratch / "data", MOMENT)
    os.environ.update(CUADRA_DATA_DIR=str(site.folder), DATABASE_URL="", REDIS_URL="", CUADRA_LOG_LEVEL="WARNING")
    os.environ.update(
        DJANGO_SETTINGS_MODULE="config.settings", CUADRA_SECRET_KEY=SECRET_KEY, CUADRA_ADMIN_PASSWORD=PASSWORD
    )
    django.setup()
    with time_machine.travel(datetime.fromisoformat(START).timestamp()) as clock:
        expected = live(clock)
    save(site, folder, scratch)
    try:
        site.open_for_the_day()
        observe(site, expected)
    finally:
        site.stop()
    (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
    (folder / "routes.txt").write_text("\n".join(sorted(routes_of(get_resolver()))) + "\n")


def main(arguments):
    if len(arguments) != 1 or not re.fullmatch(r"format_\d+", arguments[0]):
        sys.exit(f"usage: {__doc__}")
    target = Path(__file__).parents[1] / arguments[0]
    if target.exists():
        sys.exit(f"{target} exists. A release's data is never made again.")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "made")
        folder.mkdir()
        make(folder, Path(scratch))
        shutil.copytree(folder, target, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main(sys.argv[1:])
