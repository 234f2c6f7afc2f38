"""Measure each figure beside its baseline, and print the ratios. A missed target is printed as MISSES."""

import os
import platform
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable

from benchmarks import close, engine, export, pages, papers, posting
from benchmarks.rig import Rig

FULL_SIZE = 100_000
SMALLEST_SIZE = 1_000
ROWS: dict[str, tuple[str, Callable[[Rig], object]]] = {
    "engine": ("A dated 24-row schedule and its TCEA", lambda rig: engine.run()),
    "pages": ("Pages, on a small portfolio and a large one", pages.at_scale),
    "lists": ("The long lists, beside the first release's", pages.lists),
    "age": ("The page of an old loan and a new one", pages.by_age),
    "close": ("The month-end close", close.run),
    "verify": ("Verifying the books, beside the month-end close", close.verify),
    "posting": ("Payments from 16 clients at once", posting.run),
    "plan": ("A 36-row payment plan", pages.payment_plan),
    "papers": ("Long PDFs, and pages meanwhile", papers.run),
    "export": ("Exporting every loan", export.run),
    # From a fresh process, because a child's peak memory starts at its parent's.
    "imports": ("Importing loans", lambda rig: subprocess.check_call([sys.executable, "-m", "benchmarks.imports"])),
}


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", default=",".join(ROWS), metavar="ROWS", help="default: %(default)s")
    parser.add_argument(
        "--size", type=int, default=FULL_SIZE, help="loans, and as many accounts (default: %(default)s)"
    )
    arguments = parser.parse_args()
    names = arguments.only.replace(",", " ").split()
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"there is no row called {unknown[0]}. Choose from: {', '.join(ROWS)}")
    if arguments.size < SMALLEST_SIZE:
        parser.error(f"the size must be {SMALLEST_SIZE} or more")

    sys.stdout.reconfigure(line_buffering=True)
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}, Python {platform.python_version()}")
    with Rig(arguments.size) as rig:
        for name in names:
            title, measure = ROWS[name]
            print(f"\n{name}: {title}")
            started = time.monotonic()
            measure(rig)
            print(f"  (this row took {time.monotonic() - started:.0f} s)")


main()
