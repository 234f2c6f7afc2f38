"""The list of every loan, as CSV and for Excel."""

from benchmarks.rig import Rig, month_end
from benchmarks.verdicts import at_most
from benchmarks.visitor import Ask, Visitor

TIMES_THE_CSV = 2


def run(rig: Rig) -> None:
    site = rig.portfolio(rig.size, month_end())
    with site.served() as port:
        visitor = Visitor(port, "supervisor")
        csv, excel = (visitor.ask(Ask(f"/creditos/?export={kind}")).milliseconds / 1000 for kind in ("csv", "xlsx"))
    print(f"  {site.size:,} rows. CSV: {csv:.1f} s")
    print(f"  Excel: {excel:.1f} s, {excel / csv:.2f} times as long {at_most(excel / csv, TIMES_THE_CSV)}")
