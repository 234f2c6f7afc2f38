"""A dated 24-row schedule and its TCEA, beside money-warp (exact cents) and QuantLib (floats).

Times are CPU times. The contenders take turns, and each keeps its best round, so a busy machine treats them alike.
"""

import random
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, pairwise
from operator import mul
from time import process_time
from typing import NamedTuple

import money_warp as warp
import QuantLib as ql

from benchmarks.verdicts import at_least, at_most
from formulas import rates
from formulas.money import CENT
from formulas.schedule import build_schedule
from formulas.terms import LoanTerms, Tariff

LOANS = 1000
# money-warp is slow enough for a sample to do.
SAMPLE = 100
ROUNDS = 7
ROWS = 24
TIMES_FASTER_THAN_MONEY_WARP = 30
TIMES_SLOWER_THAN_QUANTLIB = 1.5
COLD_TIMES_QUANTLIB = 1.0

_TERM, _MONTH = ql.Period(ROWS, ql.Months), ql.Period(ql.Monthly)
_UNADJUSTED = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)
_TEA = (ql.Actual360(), ql.Compounded, ql.Annual)


class Loan(NamedTuple):
    amount: Decimal
    tea: Decimal
    disbursed_on: date


class Result(NamedTuple):
    totals: Sequence[Decimal | float]
    tcea: Decimal | float


def different_loans() -> list[Loan]:
    """No two share an amount, and few share a rate. Days stay under 29, where all three agree on the due dates."""
    rng = random.Random(1)
    return [
        Loan(
            rng.randrange(50_000, 5_000_000) * CENT,
            rng.randrange(1_500, 9_000) * CENT,
            date(2026, rng.randint(1, 12), 1) + timedelta(days=rng.randrange(28)),
        )
        for _ in range(LOANS)
    ]


def with_cuadra(loan: Loan) -> Result:
    schedule = build_schedule(LoanTerms(loan.amount, "PEN", loan.disbursed_on, ROWS, Tariff(loan.tea, "monthly")))
    return Result([row.total for row in schedule.rows], schedule.tcea)


def with_cold_cuadra(loan: Loan) -> Result:
    for cached in (rates.interest_factor, rates.daily_rate, rates.monthly_rate):
        cached.cache_clear()
    return with_cuadra(loan)


def with_money_warp(loan: Loan) -> Result:
    start, lent = datetime.combine(loan.disbursed_on, time(), UTC), warp.Money(loan.amount)
    moments = warp.generate_monthly_dates(start, ROWS + 1)[1:]
    rate = warp.InterestRate(f"{loan.tea}% annual", year_size=warp.YearSize.banker)
    rows = warp.PriceScheduler.generate_schedule(lent, rate, [moment.date() for moment in moments], start, UTC).entries
    flows = [warp.CashFlowItem(row.payment_amount, moment) for row, moment in zip(rows, moments, strict=True)]
    tcea = warp.irr(warp.CashFlow([warp.CashFlowItem(-lent, start), *flows]), year_size=warp.YearSize.banker)
    return Result([row.payment_amount.real_amount for row in rows], tcea.as_decimal() * 100)


def with_quantlib(loan: Loan) -> Result:
    """QuantLib gives the dates, the factors and the yield. It has no level loan on real days, so floats fill it.

    Calls into it are what costs, so there are as few as can be, and the yield starts from the same guess as Cuadra's.
    """
    start, lent, tea = ql.Date.from_date(loan.disbursed_on), float(loan.amount), float(loan.tea) / 100
    dates = ql.Schedule(start, start + _TERM, _MONTH, *_UNADJUSTED).dates()
    days = [end - begin for begin, end in pairwise([day.serialNumber() for day in dates])]
    rate = ql.InterestRate(tea, *_TEA)
    factors = {length: rate.compoundFactor(length / rates.YEAR_DAYS) for length in set(days)}
    growths = [factors[length] for length in days]
    level = round(lent / sum([1 / grown for grown in accumulate(growths, mul)]), 2)
    balance = lent
    for growth in growths:
        balance += round(balance * (growth - 1), 2) - level
    totals = [level] * (ROWS - 1) + [level + balance]
    flows = [ql.SimpleCashFlow(total, day) for total, day in zip(totals, dates[1:], strict=True)]
    return Result(totals, ql.CashFlows.yieldRate(flows, lent, *_TEA, False, start, start, 1e-8, 100, tea) * 100)


def agreeing(other: Callable[[Loan], Result], loans: Sequence[Loan]) -> int:
    """How many loans get the same cents in every instalment, and the same TCEA to two decimals."""

    def printed(result: Result) -> list[str]:
        return [f"{figure:.2f}" for figure in (*result.totals, result.tcea)]

    return sum(printed(with_cuadra(loan)) == printed(other(loan)) for loan in loans)


def microseconds(work: Callable[[Loan], Result], loans: Sequence[Loan]) -> float:
    started = process_time()
    for loan in loans:
        work(loan)
    return (process_time() - started) / len(loans) * 1e6


def run() -> None:
    loans = different_loans()
    sample = loans[:SAMPLE]
    rounds = []
    for _ in range(ROUNDS):
        cold = microseconds(with_cold_cuadra, loans)
        microseconds(with_cuadra, loans)
        warm = microseconds(with_cuadra, loans)
        rounds.append((warm, cold, microseconds(with_money_warp, sample), microseconds(with_quantlib, loans)))
    warm, cold, money_warp, quantlib = map(min, zip(*rounds, strict=True))

    print(f"  Over {LOANS:,} different loans:")
    print(f"  money-warp  {money_warp:8,.0f} µs   same figures in {agreeing(with_money_warp, sample)} of {SAMPLE}")
    print(f"  QuantLib    {quantlib:8,.0f} µs   same figures in {agreeing(with_quantlib, loans):,} of {LOANS:,}")
    faster, slower = money_warp / warm, warm / quantlib
    print(
        f"  Cuadra, warm cache: {warm:,.0f} µs; "
        f"{faster:.1f} times faster than money-warp {at_least(faster, TIMES_FASTER_THAN_MONEY_WARP)}; "
        f"{slower:.2f} times QuantLib's time {at_most(slower, TIMES_SLOWER_THAN_QUANTLIB)}"
    )
    slower = cold / quantlib
    print(f"  Cuadra, cold cache: {cold:,.0f} µs; {slower:.2f} times QuantLib's {at_most(slower, COLD_TIMES_QUANTLIB)}")
