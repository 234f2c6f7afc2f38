"""Tell the columns of a pasted schedule apart by their arithmetic, since no tariff is known yet."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate, combinations, pairwise, permutations

from formulas.money import ITF_RATE, ITF_STEP, ZERO, add_up, exact, itf
from formulas.terms import LoanTerms

Column = tuple[Decimal, ...]
USUAL_PERIODS = (30, 28, 15, 14, 7, 1, 90)
# A sheet that carries its decimals can be this far from adding up.
_SLACK = Decimal("0.02")
_MOST_FINANCED = Decimal("1.25")
_MOST_CHARGE_COLUMNS = 6


@dataclass(frozen=True)
class Observed:
    """`charges` are by the place of their column, or under None if only the total shows that there are any."""

    dates: tuple[date, ...]
    principal: Column
    interest: Column
    charges: dict[int | None, Column]
    total: Column


@exact
def openings(principal: Column) -> Column:
    return tuple(accumulate(reversed(principal)))[::-1]


def _distance(like: LoanTerms, dates: Sequence[date], principal: Column, interest: Column) -> Decimal:
    """How far two columns are from being this loan's principal and interest."""
    real = [(end - start).days for start, end in pairwise((like.disbursed_on, *dates))]

    def with_days(counts: Sequence[int]) -> Decimal:
        earned = [each * like.tariff.factor(days) for each, days in zip(openings(principal), counts, strict=True)]
        by_row = add_up(abs(one - other) for one, other in zip(earned, interest, strict=True))
        return (by_row / 4 + abs(add_up(earned) - add_up(interest))) / (sum(earned, ZERO) + like.amount / 1000)

    tried = [real] if dates else [[days] * len(principal) for days in USUAL_PERIODS]
    return min(map(with_days, tried)) + abs(sum(principal) - like.amount) / like.amount


def _total_among(columns: Sequence[Column], bare: Column) -> Column:
    """The largest that can be the instalment, unless it is another of them with its ITF."""
    able = [each for each in columns if all(own >= least - _SLACK for own, least in zip(each, bare, strict=True))]
    taxed = {
        tuple(own + itf(own, ITF_RATE) for own in each) for each in able if any(itf(own, ITF_RATE) for own in each)
    }
    return max((each for each in able if each not in taxed and sum(each) <= 4 * sum(bare)), key=sum, default=bare)


def _charges_among(columns: dict[int, Column], rest: Column) -> dict[int | None, Column]:
    def fits(column: Column) -> bool:
        return any(column) and all(own <= most + _SLACK for own, most in zip(column, rest, strict=True))

    if max(rest) <= _SLACK:
        return {}
    able = [place for place, column in columns.items() if fits(column)][:_MOST_CHARGE_COLUMNS]
    for size in range(len(able), 0, -1):
        for places in combinations(able, size):
            if all(abs(sum(columns[place][at] for place in places) - own) <= _SLACK for at, own in enumerate(rest)):
                return {place: columns[place] for place in places}
    return {None: tuple(max(ZERO, each) for each in rest)}


def _is_a_charge(column: Column, bare: Column, like: LoanTerms) -> bool:
    """Counts of rows or days have no decimals, and the ITF is about what these instalments would bear."""
    has_decimals = any(each.as_tuple().exponent for each in column)
    is_itf = all(
        each % ITF_STEP == 0 and each <= itf(2 * own, ITF_RATE) for each, own in zip(column, bare, strict=True)
    )
    return (
        has_decimals
        and not is_itf
        and len(column) > 1
        and 2 * add_up(column) < add_up(bare)
        and max(column) < like.amount / 5
    )


@exact
def observe(like: LoanTerms, cells: Sequence[Sequence[date | Decimal | None]]) -> Observed | None:
    """`like` has the amount, the rate and the date. None if no two columns can be the principal and the interest."""
    figures: dict[int, Column] = {}
    dates: tuple[date, ...] = ()
    for place, column in enumerate(zip(*cells, strict=True)):
        days = tuple(each for each in column if isinstance(each, date))
        if len(days) == len(column) and all(start < end for start, end in pairwise((like.disbursed_on, *days))):
            dates = max(dates, days)
        elif not days and any(each is not None for each in column):
            figures[place] = tuple(abs(each) if isinstance(each, Decimal) else ZERO for each in column)
    least = like.amount - _SLACK * len(cells) - 1
    pairs = [
        pair for pair in permutations(figures, 2) if least <= sum(figures[pair[0]]) <= like.amount * _MOST_FINANCED
    ]
    if not pairs:
        return None
    best = min(pairs, key=lambda pair: _distance(like, dates, figures[pair[0]], figures[pair[1]]))
    principal, interest = (figures.pop(place) for place in best)
    bare = tuple(map(sum, zip(principal, interest, strict=True)))
    total = _total_among(list(figures.values()), bare)  # type: ignore[arg-type]
    rest = tuple(whole - part for whole, part in zip(total, bare, strict=True))
    if charges := _charges_among(figures, rest):
        return Observed(dates, principal, interest, charges, total)
    # No column has the whole instalment, so whatever looks like a charge is added to it.
    charges = {place: column for place, column in figures.items() if _is_a_charge(column, total, like)}
    return Observed(dates, principal, interest, charges, tuple(map(add_up, zip(total, *charges.values(), strict=True))))
