"""Run as a script: `cuadra`, with the clock set to the moment in the first argument."""

import sys
from datetime import datetime
from importlib.metadata import entry_points

import time_machine

if __name__ == "__main__":
    with time_machine.travel(datetime.fromisoformat(sys.argv.pop(1)).timestamp()):
        from config import settings

        # The scheduled close would do the work of some waiting jobs, and hide one that does nothing.
        settings.CELERY_BEAT_SCHEDULE.clear()
        entry_points(group="console_scripts")["cuadra"].load()()
