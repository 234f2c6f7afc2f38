"""Put the guesses together, work each schedule out with the engine, and keep the closest."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice, product
from typing import NamedTuple

from formulas.errors import Invalid
from formulas.finding import guesses
from formulas.finding.observed import Observed
from formulas.money import CENT, ONE, ZERO, cents, exact
from formulas.schedule import Schedule, build_schedule
from formulas.terms import AVERAGED, PRECISIONS, Charge, LoanTerms

FINANCED = "prima"
# It bounds the time: a few seconds, however long the schedule.
_MOST_ROWS_TRIED = 120_000
_MOST_SCHEDULES = 4_000
_MOST_ACCRUALS = 8
_SHOWN = 3


class Match(NamedTuple):
    """`misses` counts the cells that differ, and `gap` is the largest difference in an amount."""

    terms: LoanTerms
    schedule: Schedule
    misses: int
    gap: Decimal

    @property
    @exact
    def is_close(self) -> bool:
        """Within 1.00, or 1% of an instalment."""
        return self.gap <= max(ONE, self.schedule.totals.total / len(self.schedule.rows) / 100)


def _match(terms: LoanTerms, seen: Observed, codes: Mapping[int | None, str]) -> Match:
    """A spreadsheet that carries its decimals prints them rounded, so those count as well."""
    schedule, gaps = build_schedule(terms), []
    for at, row in enumerate(schedule.rows):
        worked = row.unrounded or row
        for own, booked, unrounded in (
            (seen.principal[at], row.principal, worked.principal),
            (seen.interest[at], row.interest, worked.interest),
        ):
            gaps.append(min(abs(own - booked), abs(own - cents(unrounded))))
        gaps.append(abs(seen.total[at] - row.total))
        gaps += [
            abs(column[at] - row.charges[codes[place]]) for place, column in seen.charges.items() if place is not None
        ]
    dates = sum(row.due_on != day for row, day in zip(schedule.rows, seen.dates, strict=False))
    gap = max(gaps) if len(schedule.rows) == len(seen.total) else terms.amount
    return Match(terms, schedule, sum(map(bool, gaps)) + dates + len(seen.total) - len(schedule.rows), gap)


def _financed(like: LoanTerms, seen: Observed) -> tuple[Charge, ...]:
    """Principals that add up to more than the amount show a single premium."""
    extra = sum(seen.principal, ZERO) - like.amount
    is_noise = extra <= CENT * min(len(seen.principal), 10 + len(seen.principal) // 10)
    return () if is_noise else (Charge(FINANCED, "fixed", amount=cents(extra), period="upfront", paid="financed"),)


def _candidates(like: LoanTerms, seen: Observed, codes: Mapping[int | None, str]) -> Iterator[LoanTerms]:
    scored = [each for calendar in guesses.calendars(like, seen) for each in guesses.accruals(calendar, seen)]
    scored.sort(key=lambda each: each[0])
    regular = [terms for _gap, terms in scored if not terms.plan][:_MOST_ACCRUALS]
    for accrual in [*[terms for _gap, terms in scored if terms.plan][:4], *regular]:
        charges: dict[tuple[bool, int], list[tuple[Charge, ...]]] = {}
        for shaped in guesses.shapes(accrual, seen):
            for (method, rounding), precision in product(guesses.methods(shaped, seen), PRECISIONS):
                if (key := (method == AVERAGED, shaped.interest_only)) not in charges:
                    columns = seen.charges.items()
                    found = (
                        guesses.charges_like(shaped, seen, codes[at], each, is_averaged=key[0]) for at, each in columns
                    )
                    charges[key] = [
                        (*each, *_financed(like, seen)) for each in dict.fromkeys(zip(*found, strict=True)) or [()]
                    ]
                tariff = replace(shaped.tariff, installment=method, rounding=rounding, precision=precision)
                yield from (replace(shaped, tariff=replace(tariff, charges=each)) for each in charges[key])


@exact
def closest(like: LoanTerms, seen: Observed, codes: Mapping[int | None, str]) -> list[Match]:
    """The best of each method, best first. Of two that are as close, the plainer wins. `codes` name the charges."""
    like = replace(like, installments=len(seen.total))
    best: dict[object, Match] = {}

    def rank(match: Match) -> tuple[object, ...]:
        return bool(match.misses), bool(match.terms.plan), match.gap, match.misses

    for terms in islice(_candidates(like, seen, codes), min(_MOST_SCHEDULES, _MOST_ROWS_TRIED // like.installments)):
        method = "plan" if terms.plan else terms.tariff.installment
        if method not in best or best[method].misses:
            with suppress(Invalid):
                match = _match(terms, seen, codes)
                best[method] = min(best.get(method, match), match, key=rank)
    return sorted(best.values(), key=rank)[:_SHOWN]
