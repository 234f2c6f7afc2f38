"""The close of a month's last day, done by Celery workers on a fresh copy of the portfolio each time."""

import os
import time
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import psutil
import psycopg

from benchmarks import bare_close
from benchmarks.rig import Rig, Site, month_end
from benchmarks.verdicts import at_most
from tests.faults.servers import wait_for

TIMES_A_TENTH = 11
TIMES_THE_BARE_PASS = 5
TIMES_THE_CLOSE = 3
ROUNDS = 3
MOST_MEGABYTES = 500
POLL_SECONDS = 0.1
START = """
from datetime import date
from closing.tasks import start_close
start_close(day=date.fromisoformat("{day}"), today=date.max)
"""
# The close is timed until its last job, the day's summary, has left the queue.
OUTCOME = """
SELECT clock_timestamp() - started_at, failed FROM closing_dayclose
WHERE day = %s AND finished_at IS NOT NULL AND NOT EXISTS (SELECT FROM outbox_job)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    python_cpu: float
    postgres_cpu: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s (CPU: Python {self.python_cpu:.1f} s, PostgreSQL {self.postgres_cpu:.1f} s)"


def _family(pid: int) -> list[psutil.Process]:
    parent = psutil.Process(pid)
    return [parent, *parent.children(recursive=True)]


def _cpu(pid: int) -> float:
    seconds = 0.0
    for process in _family(pid):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])  # Its own, and that of children that have ended.
    return seconds


def _close(site: Site, day: date, workers: int) -> Cost:
    postgres, megabytes = site.rig.postgres.pid, 0.0
    with site.running("worker", "--workers", workers) as worker, psycopg.connect(site.url, autocommit=True) as watch:
        wait_for(lambda: worker.alive() and site.rig.redis.has_a_worker(), "the worker")
        python_before, postgres_before, processes = _cpu(worker.pid), _cpu(postgres), _family(worker.pid)
        site.run("django", "shell", "--command", START.format(day=day))
        while worker.alive() and not (done := watch.execute(OUTCOME, [day]).fetchone()):
            megabytes = max(megabytes, *(process.memory_info().rss / 1024**2 for process in processes))
            time.sleep(POLL_SECONDS)
        taken, failed = done
        if failed:
            raise RuntimeError(f"The close left {failed:,} behind.")
        used = _cpu(worker.pid) - python_before, _cpu(postgres) - postgres_before
        return Cost(taken.total_seconds(), megabytes, *used)


def _bottleneck(cost: Cost, workers: int) -> str:
    cores = os.cpu_count() or 1
    if (cost.python_cpu + cost.postgres_cpu) / cost.seconds > 0.85 * cores:
        return f"the {cores} cores, which the workers share with PostgreSQL"
    if cost.python_cpu > cost.seconds * workers / 2:
        return "Python's CPU time in each worker"
    return "waiting for PostgreSQL, or for a core that something else is using"


def _usual_close(portfolio: Site) -> Cost:
    """With one worker. The middle one of several, each on a fresh copy."""
    costs = []
    for _round in range(ROUNDS):
        with portfolio.copied() as site:
            costs.append(_close(site, month_end(), workers=1))
    print(
        f"  {portfolio.size:,} + {portfolio.size:,}, one worker: {', '.join(f'{each.seconds:.1f}' for each in costs)} s"
    )
    return sorted(costs)[ROUNDS // 2]


def verify(rig: Rig) -> None:
    with rig.portfolio(rig.size, month_end()).copied() as site:
        close = _close(site, month_end(), workers=1)
        started = time.monotonic()
        site.verify()
        seconds = time.monotonic() - started
    ratio = seconds / close.seconds
    print(f"  The close, with one worker: {close}")
    print(f"  Verifying: {seconds:.1f} s, {ratio:.1f} times as long {at_most(ratio, TIMES_THE_CLOSE)}")


def run(rig: Rig) -> None:
    day = month_end()
    tenth, full = rig.portfolio(rig.size // 10, day), rig.portfolio(rig.size, day)
    small, one = _usual_close(tenth), _usual_close(full)
    with full.copied() as site:
        two = _close(site, day, workers=2)
        results = bare_close.results_of(site, full)
    with full.copied() as site:
        bare = bare_close.seconds_for(site, day, results)
    growth, overhead = one.seconds / small.seconds, one.seconds / bare
    megabytes = max(one.megabytes, two.megabytes)
    print(f"  The middle one: {one}")
    print(f"    {growth:.1f} times a tenth of the size {at_most(growth, TIMES_A_TENTH)}")
    print(f"    {overhead:.1f} times the bare pass, of {bare:.1f} s {at_most(overhead, TIMES_THE_BARE_PASS)}")
    print(f"    {megabytes:.0f} MB in the largest worker process {at_most(megabytes, MOST_MEGABYTES)}")
    print(f"  Two workers: {two}")
    print(f"    {one.seconds / two.seconds:.2f} times as fast as one; the bottleneck is {_bottleneck(two, 2)}")
