"""Each of a tariff's independent choices, guessed from the columns that show it. The likeliest come first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import combinations, pairwise, product
from statistics import median
from typing import get_args

from formulas.charges import units_of
from formulas.dates import due_dates, planned_dates
from formulas.errors import Invalid
from formulas.finding.observed import USUAL_PERIODS, Column, Observed, openings
from formulas.money import CENT, ONE, ZERO, cents, round_to
from formulas.schedule import signed_periods
from formulas.terms import (
    AVERAGED,
    CONSTANT_PRINCIPAL,
    INSTALLMENT_METHODS,
    ROUNDING_MODES,
    ROUNDING_STEPS,
    SKIPS,
    Accrual,
    Basis,
    Charge,
    ChargePeriod,
    DayCount,
    LoanTerms,
    PlannedRow,
    Rounding,
)

_SKIP_SETS = [each for size in range(len(SKIPS) + 1) for each in combinations(SKIPS, size)]
_LONGEST_MOVE = 5
_ROW_PERIODS: tuple[ChargePeriod, ...] = ("installment", "daily", "monthly")
_RATE_PLACES = range(1, 7)


def _with(terms: LoanTerms, **conventions: object) -> LoanTerms:
    return replace(terms, tariff=replace(terms.tariff, **conventions))  # type: ignore[arg-type]


def calendars(like: LoanTerms, seen: Observed) -> list[LoanTerms]:
    """A free schedule reproduces anything, so it is tried only where the dates or the principals look agreed."""
    if not seen.dates:
        return [_with(like, frequency=each) for each in ("monthly", *USUAL_PERIODS)]
    gaps = [(end - start).days for start, end in pairwise(seen.dates)] or [(seen.dates[0] - like.disbursed_on).days]
    frequencies = dict.fromkeys(
        ("monthly", Counter(gaps).most_common(1)[0][0], round(sum(gaps) / len(gaps)), *USUAL_PERIODS)
    )
    firsts = [
        None,
        *(day for back in range(_LONGEST_MOVE + 1) if (day := seen.dates[0] - timedelta(back)) > like.disbursed_on),
    ]
    best: dict[object, tuple[int, LoanTerms]] = {}
    for frequency, first, skip in product(frequencies, firsts, _SKIP_SETS):
        if best.get(frequency, (1,))[0]:
            with suppress(Invalid):
                terms = replace(_with(like, frequency=frequency, skip=skip), first_due_on=first)
                missed = sum(one != other for one, other in zip(due_dates(terms), seen.dates, strict=True))
                if missed < best.get(frequency, (missed + 1,))[0]:
                    best[frequency] = missed, terms
    fewest = min((missed for missed, _terms in best.values()), default=len(seen.dates))
    found = [terms for missed, terms in best.values() if missed == fewest and 4 * missed <= len(seen.dates)][:3]
    if not found or len(seen.dates) < 4 or 0 in seen.principal[1:] or all(each % 10 == 0 for each in seen.principal):
        found.append(replace(like, plan=tuple(map(PlannedRow, seen.dates, seen.principal))))
    return found


def accruals(terms: LoanTerms, seen: Observed) -> list[tuple[Decimal, LoanTerms]]:
    """How days count and interest accrues, each with how far it leaves the rows in which no interest waits."""
    counts = get_args(DayCount) if terms.tariff.frequency == "monthly" and not terms.plan else ("actual",)
    roundings = (None,) if terms.tariff.tem is not None else (None, 4, 6, 5, 7, 8)
    clear = [at for at in range(len(seen.principal)) if all(seen.principal[max(0, at - 1) : at + 1])]
    scored, dates, owed = [], seen.dates or due_dates(terms), openings(seen.principal)
    for decimals, interest, days in product(roundings, get_args(Accrual), counts):
        tried = _with(terms, days=days, interest=interest, tem_decimals=decimals)
        periods = signed_periods(replace(tried, plan=()), dates)
        gaps = (abs(cents(owed[at] * periods[at].factor) - seen.interest[at]) for at in clear or range(len(owed)))
        scored.append((sum((gap for gap in gaps if gap > CENT), ZERO), tried))
    return sorted(scored, key=lambda each: each[0])[: 6 if clear else None]


def shapes(terms: LoanTerms, seen: Observed) -> Iterator[LoanTerms]:
    """First rows with no principal pay interest alone, or else their interest does not fit."""
    if terms.plan:
        yield terms
        return
    free = next((at for at, each in enumerate(seen.principal) if each), 0)
    usual = median(seen.total[free:])
    large = zip(planned_dates(terms)[free:], seen.total[free:], strict=True)
    months = tuple(sorted({day.month for day, total in large if total * 2 > usual * 3}))
    bonuses = [tuple(sorted({*months, 7, 12})), months] if months and terms.tariff.frequency == "monthly" else []
    for double_in in dict.fromkeys([*bonuses, (), *([(7, 12)] if len(seen.total) < 8 else [])]):
        doubled = replace(terms, double_in=double_in)
        yield replace(doubled, interest_only=free)
        yield from (doubled, _with(doubled, waiting_interest="earns")) if free else ()
        if 0 in seen.principal[free:]:
            yield _with(replace(doubled, interest_only=free), waiting_interest="earns")


def methods(terms: LoanTerms, seen: Observed) -> Iterator[tuple[str, Rounding | None]]:
    """Those whose level figure the sheet holds level, each with the roundings that could have given that figure."""
    if terms.plan:
        yield "level", None
        return
    bare = tuple(one + other for one, other in zip(seen.principal, seen.interest, strict=True))
    held = dict.fromkeys(INSTALLMENT_METHODS, seen.total) | {"level": bare, CONSTANT_PRINCIPAL: seen.principal}
    if not seen.charges:
        del held["level_total"], held[AVERAGED]
    levels = {}
    for method, column in held.items():
        figures = column[terms.interest_only : -1] or column[-1:]
        level = min(figures) if terms.double_in else Counter(figures).most_common(1)[0][0]
        if 2 * sum(abs(each - level) <= 2 * CENT for each in figures) >= len(figures):
            levels[method] = level
    yield from ((method, None) for method in levels or held)
    levels.pop(CONSTANT_PRINCIPAL, None)
    for step, (method, level), mode in product(reversed(ROUNDING_STEPS), levels.items(), reversed(ROUNDING_MODES)):
        if not level % step:
            yield method, Rounding(step, mode)


def charges_like(terms: LoanTerms, seen: Observed, code: str, column: Column, *, is_averaged: bool) -> list[Charge]:
    """Three charges that give a column or, if it was averaged, its total: the simplest, one on the amount, the finest.

    Rounded cells cannot tell them apart, though an instalment that includes their decimals can.
    """
    periods, owed = signed_periods(replace(terms, plan=()), seen.dates or due_dates(terms)), openings(seen.principal)
    start = terms.interest_only if is_averaged else 0
    bases_of: dict[Basis, Sequence[Decimal]] = {
        "fixed": [ONE] * len(owed),
        "amount": [terms.amount / 100] * len(owed),
        "balance": [each / 100 for each in owed],
    }
    # An averaged column is level too, and only its last row shows that it is no fixed fee.
    order = reversed(bases_of) if is_averaged and len(set(column[start:])) > 1 else bases_of
    tried: list[tuple[Decimal, Charge]] = []
    for basis, period in product(order, _ROW_PERIODS[: 2 if terms.tariff.frequency == "monthly" else 3]):
        like = Charge(code, basis, period=period)
        units = [units_of(like, terms.tariff, each.period_start, each.due_on, each.days) for each in periods]
        bases = [unit * base for unit, base in zip(units, bases_of[basis], strict=True)]
        prices = _prices(column, bases, [2] if basis == "fixed" else _RATE_PLACES)
        for least, price in product((None,) if is_averaged else (None, _least(column)), prices):
            costs = [cents(max(price * base, least or ZERO)) if base else ZERO for base in bases]
            gaps = [cost - own for cost, own in zip(costs, column, strict=True)]
            priced = replace(like, amount=price) if basis == "fixed" else replace(like, rate=price)
            tried.append(
                (abs(sum(gaps, ZERO)) if is_averaged else sum(map(abs, gaps), ZERO), replace(priced, minimum=least))
            )
    closest = min(gap for gap, _charge in tried)
    simplest, *others = (charge for gap, charge in tried if gap == closest)
    alike = [each for each in others if replace(each, rate=simplest.rate) == simplest]
    return [simplest, next((each for each in others if each.basis == "amount"), simplest), [simplest, *alike][-1]]


def _least(column: Column) -> Decimal | None:
    return min(filter(None, column), default=None)


def _prices(column: Column, bases: Sequence[Decimal], places: Sequence[int]) -> list[Decimal]:
    """Shortest first. Rows that a minimum may have raised are left out of one estimate."""
    above = [(own, base) for own, base in zip(column, bases, strict=True) if own > (_least(column) or ZERO)]
    sums = [(sum(column), sum(bases)), (sum(own for own, _base in above), sum(base for _own, base in above))]
    estimates = [Decimal(cost) / base for cost, base in sums if base]
    if allowed := [((own - CENT / 2) / base, (own + CENT / 2) / base) for own, base in above if base]:
        # Each rounded cell allows a range of prices. This is the middle of what they all allow.
        estimates.append((max(low for low, _high in allowed) + min(high for _low, high in allowed)) / 2)
    return list(dict.fromkeys(round_to(each, count) for count in places for each in estimates))
