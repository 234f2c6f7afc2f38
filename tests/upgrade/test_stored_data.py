"""The tests share one upgraded installation, so the two that change its figures come last."""

import hashlib
from urllib.request import ProxyHandler, Request, build_opener

from tests.upgrade.installation import figures_on

POSTED = ("ledger_receipt", "ledger_journalline", "loans_loan", "savings_savingsaccount", "groups_cycle")


def count_posted(site):
    return {table: site.value(f"SELECT count(*) FROM {table}") for table in POSTED}


def missing_from(page, figures):
    return sorted(set(figures.split()) - figures_on(page))


def test_the_books_are_whole_and_add_up(upgraded, expected):
    assert {query: upgraded.rows(query) for query in expected["rows"]} == expected["rows"]
    upgraded.cuadra("verify")


def test_pages_show_the_same_figures(upgraded, expected):
    lost = {path: missing_from(upgraded.client.page(path), figures) for path, figures in expected["pages"].items()}
    assert {path: figures for path, figures in lost.items() if figures} == {}


def test_stored_pdfs_have_the_same_bytes(upgraded, expected):
    served = {path: hashlib.sha256(upgraded.client.open(path)[1]).hexdigest() for path in expected["pdfs"]}
    assert served == expected["pdfs"]


def test_the_database_still_guards_what_is_posted(upgraded, expected):
    assert [statement for statement in expected["refused"] if not upgraded.is_guarded(statement)] == []


def test_a_session_outlives_a_migration_but_not_a_backup(upgraded, expected, way):
    request = Request(f"http://127.0.0.1:{upgraded.port}/creditos/", headers={"Cookie": expected["cookie"]})
    with build_opener(ProxyHandler({})).open(request) as response:
        is_signed_in = response.url == request.full_url
    assert is_signed_in != way.startswith("backup")


def test_a_form_sent_again_gives_the_same_receipt_and_posts_nothing(upgraded, expected):
    forms, before = expected["sent"], count_posted(upgraded)
    answers = [(form["address"], upgraded.send(form["address"], form["fields"])[0]) for form in forms]
    assert answers == [(form["address"], form["answer"]) for form in forms]
    assert count_posted(upgraded) == before


def test_each_waiting_job_runs_to_its_effect(upgraded, expected):
    for job in expected["jobs"]:
        assert upgraded.rows(job["query"]) == job["before"], job["task"]
        assert upgraded.run_job(job["id"]), f"{job['task']} failed\n{upgraded.logs()}"
        assert upgraded.rows(job["query"]) == job["after"], job["task"]


def test_old_loans_and_accounts_take_new_movements(upgraded, expected):
    earlier = upgraded.column("SELECT number FROM ledger_receipt")
    for form in expected["next"]:
        landed, page = upgraded.send(form["address"], form["fields"])
        _start, section, number, *_rest = landed.split("/")
        assert (section, number in earlier) == ("comprobantes", False), form["address"]
        assert missing_from(page, form["figures"]) == [], form["address"]
    upgraded.cuadra("verify")
