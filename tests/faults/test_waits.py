"""One web process goes on answering while some of its requests are stuck."""

import os
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from django.urls import reverse

from tests.faults.counter import Counter
from tests.faults.servers import wait_for

pytestmark = [pytest.mark.servers, pytest.mark.xdist_group("faults")]

ONE_PROCESS = ("serve", "--workers", "1")


@contextmanager
def a_long_import(site):
    if site.database_url:
        with site.journal_held():
            yield
    else:
        with closing(sqlite3.connect(site.folder / "cuadra.sqlite3", timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield


def children(pid):
    return [
        int(child) for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
    ]


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


@pytest.mark.parametrize("size", ["small_site", "large_site"])
def test_pages_answer_while_postings_wait_for_an_import(size, request):
    site = request.getfixturevalue(size)
    site.serve(ONE_PROCESS)
    with Counter(site) as counter:
        with a_long_import(site):
            until_answered = counter.start(counter.mixed_forms(8))
            wait_for(lambda: counter.unanswered, "someone to be asked to try again")
            assert counter.client.is_served()
            assert counter.client.page("/comprobantes/")
            assert not counter.answers
        until_answered()
    assert counter.assert_posted_once_each() == 8
    assert " 500 " not in site.logs()


@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="It finds processes through /proc.")
def test_a_receipt_prints_behind_a_slow_pdf_and_no_renderer_outlives_the_server(large_site):
    server = large_site.serve(ONE_PROCESS)
    receipt = reverse("ledger:receipt_pdf", args=[large_site.value("SELECT min(number) FROM ledger_receipt")])
    with Counter(large_site) as counter, ThreadPoolExecutor(2) as people:
        assert counter.client.open(receipt)[1].startswith(b"%PDF")
        (worker,) = children(server.pid)
        (slow,) = children(worker)
        os.kill(slow, signal.SIGSTOP)
        try:
            printing = [people.submit(counter.client.open, receipt) for _ in range(2)]
            assert next(as_completed(printing)).result()[1].startswith(b"%PDF")
            assert counter.client.is_served()
        finally:
            os.kill(slow, signal.SIGCONT)
        assert all(each.result()[1].startswith(b"%PDF") for each in printing)

    renderers = children(worker)
    assert len(renderers) == 2
    os.kill(worker, signal.SIGKILL)
    wait_for(lambda: all(map(has_ended, renderers)), "the renderers to end")
    assert "Traceback" not in large_site.logs()
