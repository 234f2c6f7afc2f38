"""Long PDFs, and what one web process does for others while it makes them."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median
from time import sleep

from benchmarks.portfolio.names import LARGE_GROUP, LARGE_GROUP_ROWS, LONG_LOAN
from benchmarks.release import both_versions, compared
from benchmarks.rig import Rig
from benchmarks.verdicts import at_most
from benchmarks.visitor import Ask, Visitor

ROUNDS = 5
IDLE_SAMPLES = 9
HEAD_START_SECONDS = 1
TIMES_IDLE = 3


def _usual(visitor: Visitor, ask: Ask, samples: int) -> float:
    visitor.ask(ask)
    return median(visitor.ask(ask).milliseconds for _sample in range(samples))


def run(rig: Rig) -> None:
    release, site = both_versions(rig)
    [(group, cycle)] = site.rows(
        "SELECT number, (SELECT min(id) FROM groups_cycle) FROM groups_group ORDER BY id LIMIT 1"
    )
    [(receipt,)] = site.rows("SELECT min(number) FROM ledger_receipt WHERE kind = 'payment'")
    plan = Ask(f"/grupos/{group}/ciclos/{cycle}/cronograma/")
    others = {"A loan's page": Ask(f"/creditos/{LONG_LOAN}/"), "A receipt's PDF": Ask(f"/comprobantes/{receipt}/pdf/")}
    with release.served(workers=1) as release_port, site.served(workers=1) as port, ThreadPoolExecutor(1) as pool:
        printer, teller = Visitor(port, "supervisor"), Visitor(port, "supervisor")
        printers = Visitor(release_port, "supervisor"), printer
        for name, ask in (("The group plan", plan), ("The disclosure", Ask("/bare/disclosure/taxi-empresa/"))):
            _warm_up, *turns = ([each.ask(ask).milliseconds for each in printers] for _round in range(ROUNDS + 1))
            print(f"  {name}: {compared(*map(median, zip(*turns, strict=True)))}")
        print(f"  While a plan of {LARGE_GROUP} members and {LARGE_GROUP_ROWS} rows is being made:")
        for name, ask in others.items():
            idle, busy = _usual(teller, ask, IDLE_SAMPLES), []
            for _round in range(ROUNDS):
                printing = pool.submit(printer.ask, plan)
                sleep(HEAD_START_SECONDS)
                busy.append(teller.ask(ask).milliseconds)
                printing.result()
            ratio = median(busy) / idle
            print(f"    {name}: {median(busy):,.0f} ms, {ratio:.1f} times {idle:.0f} idle {at_most(ratio, TIMES_IDLE)}")
