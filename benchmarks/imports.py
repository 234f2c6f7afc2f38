"""Import 5,000 loans and then 50,000, each into a database of its own, through `cuadra import_sheet`.

Times are the command's CPU time, less that of importing a single loan, which is its start-up.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.verdicts import at_most

SMALL, LARGE = 5_000, 50_000
MOST_TIMES_AS_LONG = 12
MOST_MEGABYTES = 1024
MEMBERS = 5_000
FIRST_DNI = 90_000_000
MANAGE = Path(__file__).parent.parent / "manage.py"
FOUND = """
from django.utils import timezone
from core.models import Branch, Institution, Staff
from products.catalogue import load_catalogue
Institution.objects.create(pk=1, name="Benchmark")
branch = Branch.objects.create(code="001", name="Central")
staff = Staff.objects.create(username="bench", branch=branch, is_administrator=True)
load_catalogue(staff=staff, approved_at=timezone.now())
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cuadra(folder: Path, *arguments: object) -> Cost:
    environment = {**os.environ, "CUADRA_DATA_DIR": str(folder), "DATABASE_URL": "", "REDIS_URL": ""}
    command = [sys.executable, str(MANAGE), *map(str, arguments)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"cuadra {arguments[0]} failed")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024))


def send(folder: Path, kind: str, rows: Iterable[Sequence[object]]) -> Cost:
    path = folder / f"{kind}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return cuadra(folder, "import_sheet", kind, path)


def loans(numbers: range) -> Iterator[Sequence[object]]:
    """Each has its own amount, rate, term and date."""
    rng = random.Random(1)
    yield "Código", "DNI", "Producto", "Moneda", "Monto", "TEA", "Cuotas", "Fecha de desembolso", "Saldo"
    for number in numbers:
        amount, tea = f"{rng.uniform(2_000, 15_000):,.2f}", f"{rng.uniform(30, 45):.2f}%"
        day = date(2019, 1, 1) + timedelta(days=rng.randrange(700))
        term = rng.choice((12, 24, 36))
        yield (
            f"A-{number}",
            FIRST_DNI + number % MEMBERS,
            "Convenio",
            "PEN",
            amount,
            tea,
            term,
            f"{day:%d/%m/%Y}",
            amount,
        )


def measure(count: int) -> Cost:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cuadra(folder, "migrate")
        cuadra(folder, "shell", "--command", FOUND)
        people = ((FIRST_DNI + number, f"Socia {number}", "Ejemplo") for number in range(MEMBERS))
        send(folder, "members", [("DNI", "Nombres", "Apellidos"), *people])
        start_up = send(folder, "loans", loans(range(1)))
        cost = send(folder, "loans", loans(range(1, count + 1)))
    return cost._replace(seconds=cost.seconds - start_up.seconds)


def run() -> None:
    small, large = measure(SMALL), measure(LARGE)
    for count, cost in ((SMALL, small), (LARGE, large)):
        print(
            f"{count:>7,} loans  {cost.seconds:7.1f} s  {count / cost.seconds:6.0f} a second  {cost.megabytes:5.0f} MB"
        )
    times = large.seconds / small.seconds
    print(f"  {times:.1f} times as long for {LARGE // SMALL} times the loans {at_most(times, MOST_TIMES_AS_LONG)}")
    print(f"  {large.megabytes:.0f} MB at the peak {at_most(large.megabytes, MOST_MEGABYTES)}")


if __name__ == "__main__":
    run()
