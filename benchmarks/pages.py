"""Pages, one request at a time. A page and its baseline take turns, so a busy moment treats them alike."""

from collections.abc import Sequence
from contextlib import ExitStack
from itertools import cycle, islice
from statistics import median, median_low, quantiles
from typing import NamedTuple
from urllib.parse import quote

from benchmarks.portfolio.names import LONG_LOAN, NEW_LOAN, OLD_LOAN, OLD_LOAN_DAYS
from benchmarks.release import both_versions, compared
from benchmarks.rig import Rig, Site
from benchmarks.verdicts import at_most
from benchmarks.visitor import Ask, Visitor, payments

WARM_UP = 15
SAMPLES = 200
PLAN_SAMPLES = 30
PLAN_ROWS = 36
TIMES_THE_SMALL_PORTFOLIO = 1.5
TIMES_THE_NEW_LOAN = 1.2
TIMES_THE_BARE_TABLE = 1.5
USERS = ("teller0", "supervisor", "compliance", "administrator")


class Timing(NamedTuple):
    median: float
    p95: float
    queries: int


def _side_by_side(*sides: tuple[Visitor, Sequence[Ask]], samples: int = SAMPLES) -> list[Timing]:
    """Queries are counted during the warm-up, which is not timed."""
    turns = zip(*(islice(cycle(asks), WARM_UP + samples) for _visitor, asks in sides), strict=True)
    answers = [
        [visitor.ask(ask, count_queries=number < WARM_UP) for (visitor, _asks), ask in zip(sides, turn, strict=True)]
        for number, turn in enumerate(turns)
    ]
    timings = []
    for side in zip(*answers, strict=True):
        times = [answer.milliseconds for answer in side[WARM_UP:]]
        queries = median_low(answer.queries for answer in side[:WARM_UP])
        timings.append(Timing(median(times), quantiles(times, n=20)[-1], queries))
    return timings


def _work(site: Site) -> dict[str, tuple[str, list[Ask]]]:
    """Who asks for what. The supervisor covers every branch; the teller sees the lists of one."""
    people = site.rows(
        "SELECT member.id, document_number, split_part(given_names, ' ', 1), first_surname, loan.number "
        "FROM members_member member JOIN loans_loan loan ON member_id = member.id WHERE loan.id <= %s "
        "ORDER BY member.id > %s, md5(identity) LIMIT %s",
        site.size,
        WARM_UP,  # Both portfolios start with the same records, so queries are counted on those.
        WARM_UP + SAMPLES,
    )
    ids, documents, given_names, surnames, loans = zip(*people, strict=True)
    names = [quote(f"{given} {surname}") for given, surname in zip(given_names, surnames, strict=True)]
    # A small portfolio has to take several payments on one loan, so no revision is sent with them.
    paying = [ask._replace(form={**(ask.form or {}), "seen": ""}) for ask in payments(site, WARM_UP + SAMPLES)]

    def each(pattern: str, values: Sequence[object] = ("",), htmx: bool = False) -> list[Ask]:
        return [Ask(pattern.format(value), htmx=htmx) for value in values]

    return {
        "Search by name": ("teller0", each("/buscar/?q={}", names, htmx=True)),
        "Search by document": ("teller0", each("/buscar/?q={}", documents, htmx=True)),
        "Search by loan number": ("teller0", each("/buscar/?q={}", loans, htmx=True)),
        "Member's page": ("teller0", each("/socios/{}/", ids)),
        "Loan page": ("teller0", each("/creditos/{}/", loans)),
        "Savings account's page": ("teller0", each("/ahorros/{}/", ids)),
        "Payment preview": ("teller0", [ask._replace(htmx=True, status=200) for ask in paying]),
        "Payment posting": ("teller0", paying),
        "Members, one branch": ("teller0", each("/socios/")),
        "Loans, one branch": ("teller0", each("/creditos/")),
        "Loans, all branches": ("supervisor", each("/creditos/")),
        "Loans overdue": ("supervisor", each("/creditos/?arrears=late")),
        "Loans by a surname": ("supervisor", each("/creditos/?q={}", [quote(name) for name in surnames])),
        "Loans by a document": ("supervisor", each("/creditos/?q={}", documents)),
        "Savings accounts": ("supervisor", each("/ahorros/")),
        "Receipts": ("teller0", each("/comprobantes/")),
        "Receipts of a loan": ("supervisor", each("/comprobantes/?q={}", loans)),
        "Audit trail": ("compliance", each("/auditoria/")),
        **{f"Home, {user.removesuffix('0')}": (user, each("/")) for user in USERS},
    }


def at_scale(rig: Rig) -> None:
    sites = rig.small, rig.large
    with ExitStack() as stack:
        ports = [stack.enter_context(site.served()) for site in sites]
        visitors = [{user: Visitor(port, user) for user in USERS} for port in ports]
        work = [_work(site) for site in sites]
        print(f"  {'95th percentile, ms':<26}{sites[0].size:>9,}{sites[1].size:>9,}   ratio{'queries':>25}")
        for name, (user, _asks) in work[0].items():
            small, large = _side_by_side(*((visitors[side][user], work[side][name][1]) for side in (0, 1)))
            ratio = large.p95 / small.p95
            verdict = at_most(ratio, TIMES_THE_SMALL_PORTFOLIO)
            print(
                f"  {name:<26}{small.p95:9.1f}{large.p95:9.1f}{ratio:8.2f} {verdict:<14}"
                f"{small.queries:>5}{large.queries:>5}{' MISSES' if large.queries > small.queries else ''}"
            )
    rig.small.verify()


def lists(rig: Rig) -> None:
    long_lists = {"Loans": "/creditos/", "Receipts": "/comprobantes/", "Audit trail": "/auditoria/"}
    others = {"A member's page": "/socios/5/", "A loan's page": f"/creditos/{LONG_LOAN}/"}
    with ExitStack() as stack:
        visitors = [Visitor(stack.enter_context(site.served()), "compliance") for site in both_versions(rig)]
        for name, path in (long_lists | others).items():
            then, now = (each.median for each in _side_by_side(*((visitor, [Ask(path)]) for visitor in visitors)))
            print(f"  {name}: {compared(then, now) if name in long_lists else f'{now:.0f} ms; it took {then:.0f}'}")


def by_age(rig: Rig) -> None:
    with rig.large.served() as port:
        teller = Visitor(port, "teller0"), Visitor(port, "teller1")  # Each at the loan's own branch.
        old, new = _side_by_side(
            (teller[0], [Ask(f"/creditos/{OLD_LOAN}/")]), (teller[1], [Ask(f"/creditos/{NEW_LOAN}/")])
        )
    ratio = old.median / new.median
    print(f"  Day 1: {new.median:.1f} ms, {new.queries} queries")
    print(f"  Day {OLD_LOAN_DAYS}: {old.median:.1f} ms, {old.queries} queries")
    print(f"  {ratio:.2f} times as long {at_most(ratio, TIMES_THE_NEW_LOAN)}")


def payment_plan(rig: Rig) -> None:
    with rig.small.served() as port:
        teller = Visitor(port, "teller0")
        asks = Ask(f"/creditos/{LONG_LOAN}/cronograma/"), Ask(f"/bare/table/{PLAN_ROWS}/")
        plan, bare = _side_by_side(*((teller, [ask]) for ask in asks), samples=PLAN_SAMPLES)
    ratio = plan.median / bare.median
    print(f"  A bare table: {bare.median:.0f} ms")
    print(f"  The payment plan: {plan.median:.0f} ms, {ratio:.2f} times as long {at_most(ratio, TIMES_THE_BARE_TABLE)}")
