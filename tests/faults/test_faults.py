"""After each fault nothing acknowledged is lost, nothing is posted twice, and `cuadra verify` passes."""

import signal
from datetime import timedelta

import pytest
from django.urls import reverse

from tests.faults.counter import REFUSED, Counter, lima_today
from tests.faults.portfolio import ACCOUNTS
from tests.faults.servers import wait_for
from tests.faults.site import Site

pytestmark = [pytest.mark.servers, pytest.mark.xdist_group("faults")]

CREDITS = "SELECT count(*) FROM savings_movement WHERE kind = 'interest' GROUP BY account_id, value_date"


def wait_for_the_close(site):
    wait_for(lambda: site.column("SELECT day FROM closing_dayclose WHERE finished_at IS NOT NULL"), "the close")
    wait_for(lambda: not site.column("SELECT id FROM outbox_job"), "the queue to empty")
    assert site.value("SELECT sum(failed) FROM closing_dayclose") == 0
    day = site.value("SELECT max(day) FROM closing_dayclose")
    assert str(day) >= str(lima_today() - timedelta(days=2))
    assert str(site.value("SELECT min(accrued_through) FROM savings_savingsaccount")) >= str(day)
    assert str(site.value("SELECT min(as_of) FROM loans_loan")) >= str(day)
    credits = site.column(CREDITS)
    assert len(credits) >= ACCOUNTS
    assert set(credits) == {1}


@pytest.mark.parametrize("size", ["small_site", "large_site"])
def test_many_people_post_to_one_loan_and_one_account_at_once(size, request):
    site = request.getfixturevalue(size)
    site.serve()
    with Counter(site) as counter:
        payments = [counter.form(counter.pay, "50.00") for _ in range(12)]
        withdrawals = [counter.form(counter.withdraw, "300.00") for _ in range(12)]
        # Each form is sent twice, as by a double click.
        counter.start([form for form in withdrawals + payments for _click in range(2)])()

    assert counter.unanswered == 0
    assert [counter.answers[form["key"]] for _path, form in withdrawals].count(REFUSED) == 9
    assert counter.assert_posted_once_each() == 12 + 3
    assert 100_00 < site.value(f"SELECT balance FROM savings_savingsaccount WHERE id = {counter.account_id}") < 110_00
    if not site.redis_url:
        wait_for_the_close(site)  # The web server started it by itself.
    site.cuadra("verify")


def test_a_web_server_is_killed_in_the_middle_of_postings(large_site):
    server = large_site.serve()
    with Counter(large_site) as counter:
        forms = counter.mixed_forms(24)
        counter.start(forms[:8])()
        with large_site.journal_held() as until_one_is_half_done:
            until_answered = counter.start(forms)
            until_one_is_half_done()
            server.kill()
        large_site.serve()
        until_answered()
        counter.start(forms[:8])()

    assert counter.unanswered > 0
    assert counter.assert_posted_once_each() == 24
    large_site.cuadra("verify")


def test_a_worker_is_killed_in_the_middle_of_a_month_end_close(large_site):
    with large_site.journal_held() as until_interest_is_half_credited:
        worker = large_site.start("worker", "--workers", "2")
        command = large_site.start("close_day")
        until_interest_is_half_credited()
        worker.kill()
        command.kill()
    assert large_site.column(CREDITS) == []
    assert "savings" in large_site.column("SELECT kind FROM closing_chunk")

    # Nobody asks for the close again. This only spares the test the half minute before a job is sent anew.
    assert large_site.column("UPDATE outbox_job SET retry_at = now() RETURNING id")
    worker = large_site.start("worker", "--workers", "1")
    wait_for_the_close(large_site)
    assert worker.end(signal.SIGTERM) == 0
    large_site.cuadra("verify")


def test_postgresql_crashes_and_restarts_under_load(large_site, postgres):
    large_site.start("worker", "--workers", "1")
    large_site.serve()
    with Counter(large_site) as counter:
        until_answered = counter.start(counter.mixed_forms(40))
        wait_for(lambda: len(counter.answers) >= 8, "some postings")
        postgres.crash()
        try:
            wait_for(lambda: counter.unanswered, "a request to fail")
            assert not counter.client.is_served()
        finally:
            postgres.start()
        # The same processes go on, and a worker closes the month while people post.
        counter.ask_for_the_close()
        until_answered()

    assert counter.assert_posted_once_each() == 40
    wait_for_the_close(large_site)
    large_site.cuadra("verify")


def test_redis_is_down_and_comes_back(large_site, redis):
    large_site.start("worker", "--workers", "1")
    large_site.serve()
    wait_for(redis.has_a_worker, "the worker")
    with Counter(large_site) as counter:
        redis.kill()
        # Celery's own retries would hold this for 19 seconds.
        counter.ask_for_the_close(timeout=10)
        counter.start(counter.mixed_forms(2))()
        receipt = next(iter(counter.answers.values()))
        assert counter.client.open(reverse("ledger:receipt_pdf", args=[receipt]))[1].startswith(b"%PDF")
    assert large_site.column("SELECT finished_at FROM closing_dayclose") == [None]

    redis.start()
    wait_for_the_close(large_site)
    assert (counter.assert_posted_once_each(), counter.unanswered) == (2, 0)
    large_site.cuadra("verify")


def test_a_backup_taken_from_postgresql_in_mid_posting_restores_to_sqlite(large_site, tmp_path):
    file, copy = tmp_path / "backup.zip", Site(tmp_path / "copy")
    large_site.serve()
    with Counter(large_site) as counter:
        counter.start(counter.mixed_forms(4))()
        with large_site.journal_held() as until_one_is_half_done:
            until_answered = counter.start(counter.mixed_forms(4))
            until_one_is_half_done()
            committed = large_site.column("SELECT number FROM ledger_receipt ORDER BY id")
            large_site.cuadra("backup", file)
        until_answered()

    copy.cuadra("restore", file)
    assert copy.column("SELECT number FROM ledger_receipt ORDER BY id") == committed
    copy.cuadra("verify")
