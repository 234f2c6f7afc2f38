"""Slow work takes a lane, so that it cannot take all of a web process's threads."""

import threading
import time

from django.db import OperationalError


class Busy(OperationalError):
    """Like a locked database, it passes: a job is tried again, and a person is asked to."""


class Lane:
    """Lets `places` threads in. Others queue while it moves, and are refused once it has stood still too long."""

    def __init__(self, places: int, patience_seconds: float) -> None:
        self._free, self._patience = places, patience_seconds
        self._moved_at = 0.0
        self._changed = threading.Condition()

    def __enter__(self) -> None:
        with self._changed:
            while not self._free:
                left = self._moved_at + self._patience - time.monotonic()
                if left <= 0:
                    raise Busy("Too much slow work is under way.")
                self._changed.wait(left)
            self._free -= 1
            self._moved_at = time.monotonic()

    def __exit__(self, *error: object) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify()
