import threading
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from core.outbox.locks import claim
from core.outbox.models import Job
from core.outbox.queue import queue
from core.outbox.tasks import due_jobs, run_job
from tests.support import TODAY

done = []


def note(*ids):
    done.append(ids)


def note_on_second_try(number):
    done.append(number)
    if len(done) == 1:
        raise RuntimeError("first try")


@pytest.fixture(autouse=True)
def _nothing_done_yet(db):
    done.clear()


def test_work_runs_once_after_the_commit(django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        queue(note, 7, "loans")
        job_id = Job.objects.get().pk
        assert done == []
    run_job(job_id)
    assert done == [(7, "loans")]
    assert not Job.objects.exists()


def test_work_of_a_transaction_that_rolls_back_never_runs(django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True), transaction.atomic():
        queue(note, 7)
        transaction.set_rollback(True)
    assert done == []
    assert not Job.objects.exists()


def test_work_that_fails_is_kept_and_comes_due_again(set_today):
    queue(note_on_second_try, 7)
    job_id = Job.objects.get().pk
    with pytest.raises(RuntimeError):
        run_job(job_id)
    assert due_jobs() == []
    set_today(TODAY + timedelta(days=1))
    assert due_jobs() == [job_id]
    run_job(job_id)
    assert done == [7, 7]
    assert not Job.objects.exists()


def test_a_job_that_someone_else_is_running_is_left_alone():
    job = Job.objects.create(task=f"{__name__}.note", retry_at=timezone.now())
    taken, finished = threading.Event(), threading.Event()

    def hold():
        with claim(job.pk):
            taken.set()
            finished.wait(30)
        connection.close()

    other = threading.Thread(target=hold)
    other.start()
    taken.wait(30)
    run_job(job.pk)
    assert done == []
    finished.set()
    other.join()
    run_job(job.pk)
    assert done == [()]
