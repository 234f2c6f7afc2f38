import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection

from core.documents import pool
from core.lanes import Busy, Lane
from core.web import waits
from tests.support import PASSWORD, page_text, pdf_text

SIGN_IN = {"username": "cajera", "password": PASSWORD}


def test_a_lane_that_moves_lets_everyone_through():
    lane = Lane(places=2, patience_seconds=60)

    def go(number):
        with lane:
            return number

    with ThreadPoolExecutor(8) as people:
        assert list(people.map(go, range(200))) == list(range(200))


def test_a_lane_that_stands_still_refuses_until_a_place_is_free():
    lane = Lane(places=1, patience_seconds=0)
    with lane, pytest.raises(Busy), lane:
        pass
    with lane:
        pass


def test_with_the_writers_stuck_a_write_is_asked_to_wait_and_a_read_answers(teller, client, monkeypatch):
    monkeypatch.setattr(waits, "WRITERS", Lane(places=1, patience_seconds=0))
    with waits.WRITERS:
        assert client.get("/ingresar/").status_code == 200
        refused = client.post("/ingresar/", SIGN_IN)
        assert (refused.status_code, refused["Retry-After"]) == (503, "10")
        assert "El servidor está ocupado" in page_text(refused)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite has a single writer.")
@pytest.mark.django_db(transaction=True)
def test_a_write_that_waited_in_vain_says_so_and_can_be_sent_again(teller, client):
    connection.cursor().execute("PRAGMA busy_timeout = 0")
    try:
        with closing(sqlite3.connect(connection.settings_dict["NAME"])) as job:
            job.execute("BEGIN IMMEDIATE")
            assert client.post("/ingresar/", SIGN_IN).status_code == 503
    finally:
        connection.close()
    assert client.post("/ingresar/", SIGN_IN).status_code == 302


@pytest.fixture
def renderers(monkeypatch):
    """Those that a pool starts."""
    started, start = [], pool._Renderer
    monkeypatch.setattr(pool, "_Renderer", lambda: started.append(start()) or started[-1])
    yield started
    for each in started:
        each.end()


def test_a_renderer_outlives_a_failure_is_replaced_if_it_dies_and_ends_with_its_parent(renderers):
    two = pool.Pool(2)
    with pytest.raises(pool.RenderingFailed, match="TypeError"):
        two.render("", None, False)
    assert pdf_text(two.render("<p>Hola</p>", (), False)) == "Hola"
    (first,) = renderers
    first.process.kill()
    first.process.wait()
    assert pdf_text(two.render("<p>Otra</p>", (), True)) == "Otra"
    renderers[1].process.stdin.close()
    assert renderers[1].process.wait(60) == 0


def test_a_render_that_never_ends_is_stopped(renderers, monkeypatch):
    monkeypatch.setattr(pool, "LONGEST_RENDER_SECONDS", 0)
    with pytest.raises(pool.RenderingFailed, match="took over"):
        pool.Pool(1).render("<p>Hola</p>", (), False)
    assert renderers[0].process.poll() is not None
