"""Run actions at the same moment, each on a connection of its own."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.core.exceptions import ValidationError
from django.db import connection


def refusals_in_race(*actions):
    together = Barrier(len(actions))

    def run(action):
        together.wait()
        try:
            action()
        except ValidationError:
            return 1
        finally:
            connection.close()
        return 0

    with ThreadPoolExecutor(len(actions)) as pool:
        return sum(pool.map(run, actions))
