"""Payments posted each second by many tellers at once, beside a view that locks one row and inserts one."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPException

from benchmarks.portfolio.names import BRANCHES, TELLERS
from benchmarks.rig import Rig, Site
from benchmarks.verdicts import at_least, at_most
from benchmarks.visitor import Ask, UnexpectedAnswer, Visitor, payments

ROUNDS = 5
MOST_PAYMENTS = 4800
SHARE_OF_THE_BARE_RATE = 0.25


@dataclass
class Load:
    visitors: list[Visitor]
    asks: Sequence[Ask]
    sent: int = 0
    errors: int = 0
    seconds: float = 0

    @property
    def rate(self) -> float:
        return (self.sent - self.errors) / self.seconds

    def play(self, number: int) -> None:
        """Round 0 warms the server up, and only its errors count."""
        asks = self.asks[number :: ROUNDS + 1]
        waiting = iter(asks)

        def work(visitor: Visitor) -> int:
            errors = 0
            for ask in waiting:
                try:
                    visitor.ask(ask)
                except (UnexpectedAnswer, HTTPException, OSError):
                    errors += 1
            return errors

        started = time.perf_counter()
        with ThreadPoolExecutor(TELLERS) as pool:
            self.errors += sum(pool.map(work, self.visitors))
        if number:
            self.sent += len(asks)
            self.seconds += time.perf_counter() - started


def _through_the_api(site: Site, asks: Sequence[Ask]) -> list[Ask]:
    """With a token at each branch, as the tellers are."""
    options = ("--role", "teller", "--per-minute", 60_000, "--branch")
    tokens = [
        site.run("django", "api_token", f"Banco {code}", *options, f"{code:03}").split()[-1]
        for code in range(1, BRANCHES + 1)
    ]
    return [
        Ask(
            f"/api/v1/loans/{ask.path.split('/')[2]}/payments",
            {"amount": (ask.form or {})["amount"], "reference": f"OP-{place}"},
            status=201,
            token=tokens[place % BRANCHES],
        )
        for place, ask in enumerate(asks)
    ]


def run(rig: Rig) -> None:
    site = rig.large
    paying = payments(site, MOST_PAYMENTS)
    by_form, by_api = paying[::2], _through_the_api(site, paying[1::2])
    locking = [Ask(f"/bare/posting/{pk % site.size + 1}/", {"amount": 1}, status=302) for pk in range(len(paying) * 2)]
    [(receipts,)] = site.rows("SELECT count(*) FROM ledger_receipt")
    with site.served() as port, site.served(WITHOUT_MIDDLEWARE="1") as bare_port:
        tellers = [Visitor(port, f"teller{place}") for place in range(TELLERS)]
        ways = {"By the API": Load(tellers, by_api), "By the form": Load(tellers, by_form)}
        baselines = {
            "in the same site, signed in": Load(tellers, locking),
            "with no middleware or session": Load([Visitor(bare_port) for _teller in tellers], locking),
        }
        for number in range(ROUNDS + 1):
            for load in (*ways.values(), *baselines.values()):
                load.play(number)
    [(posted,)] = site.rows("SELECT count(*) - %s FROM ledger_receipt", receipts)
    errors = max(sum(load.errors for load in ways.values()), abs(len(paying) - posted))
    print(f"  {posted:,} payments posted, with {errors} errors {at_most(errors, 0)}")
    for name, bare in baselines.items():
        print(f"  The bare view, {name}: {bare.rate:.0f} a second, with {bare.errors} errors")
    for way, load in ways.items():
        signed_in, alone = (load.rate / bare.rate for bare in baselines.values())
        verdict = at_least(signed_in, SHARE_OF_THE_BARE_RATE) if load.asks is by_api else ""
        print(f"  {way}: {load.rate:.0f} a second; {alone:.2f} of the second, {signed_in:.2f} of the first {verdict}")
