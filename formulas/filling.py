"""Filling a schedule's periods from a level figure."""

from collections.abc import Sequence
from decimal import Decimal

from formulas.money import (
    CENT,
    HALF_NOISE,
    ITF_STEP,
    ZERO,
    add_up,
    cents,
    denoised,
    exact,
    itf,
    round_to_step,
    split_in_proportion,
)
from formulas.rows import Period, Row, Shape, Unrounded, has_averaged_charges, totals_of
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL, LoanTerms, Rounding, Tariff

_HALF_CENT = Decimal("0.0049999999995")


@exact
def fill_rows(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], level: Decimal) -> list[Row]:
    """Hold the level figure until the balance is repaid. The last period takes whatever is left."""
    rows = rows_before_averaging(terms, balance, periods, level)
    return averaged(terms, rows, level) if terms.tariff.installment == AVERAGED else rows


def rows_before_averaging(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], level: Decimal) -> list[Row]:
    tariff = terms.tariff
    is_french = tariff.installment != CONSTANT_PRINCIPAL and not terms.is_shaped
    if is_french and tariff.precision == "cents" and tariff.waiting_interest == "free":
        return _plain_rows(cents(balance), periods, level, tariff.level_includes_charges, terms.tax_rate())
    return _any_rows(terms, cents(balance), periods, level)


def _plain_rows(
    balance: Decimal, periods: Sequence[Period], level: Decimal, with_charges: bool, tax_rate: Decimal
) -> list[Row]:
    # `_any_rows` gives the same. This one is most of the engine's time, so it rounds inline and skips Row().
    rows: list[Row] = []
    waiting, last, new = ZERO, periods[-1].due_on, tuple.__new__
    taxed = tax = ZERO
    for due_on, days, period_start, factor, prices, _slot in periods:
        interest = (balance * factor + HALF_NOISE).quantize(CENT) + waiting
        charges, charges_total = {}, ZERO
        for code, on_balance, floor in prices:
            amount = balance * on_balance
            charges[code] = amount = ((amount if amount > floor else floor) + HALF_NOISE).quantize(CENT)
            charges_total += amount
        principal = (level - charges_total if with_charges else level) - interest
        waiting = ZERO
        if principal >= balance or due_on is last:
            principal = balance
        elif principal < ZERO:
            waiting = min(interest, -principal)
            interest, principal = interest - waiting, ZERO
        balance -= principal
        total = principal + interest + charges_total
        if total != taxed:
            taxed, tax = total, total * tax_rate // 5 * ITF_STEP
        figures = (
            due_on, days, principal, interest, charges, charges_total, total, tax, balance, period_start, waiting,
            None, None, None, None, False, None,
        )  # fmt: skip
        rows.append(new(Row, figures))
        if not balance:
            break
    return rows


def _principal_of(period: Period, tariff: Tariff, level: Decimal, interest: Decimal, charged: Decimal) -> Decimal:
    """Negative if the row's interest does not fit."""
    if period.slot.shape in (Shape.INTEREST_ONLY, Shape.PLANNED):
        return period.slot.principal
    if tariff.installment == CONSTANT_PRINCIPAL:
        return level
    return level * period.weight - (charged if tariff.level_includes_charges else ZERO) - interest


def _to_the_cent(amount: Decimal) -> Decimal:
    return (amount + HALF_NOISE).quantize(CENT)


def _any_rows(terms: LoanTerms, balance: Decimal, periods: Sequence[Period], level: Decimal) -> list[Row]:
    tariff, tax_rate = terms.tariff, terms.tax_rate()
    carries, waiting_earns = tariff.precision == "carried", tariff.waiting_interest == "earns"
    kept = Decimal if carries else _to_the_cent
    rows: list[Row] = []
    waiting, booked = ZERO, balance
    for period in periods:
        interest = kept((balance + waiting if waiting_earns else balance) * period.factor) + waiting
        costs = {code: kept(max(floor, balance * on_balance)) for code, on_balance, floor in period.prices}
        charges = {code: _to_the_cent(cost) for code, cost in costs.items()}
        charged, charges_total = sum(costs.values(), ZERO), sum(charges.values(), ZERO)
        principal, waiting = _principal_of(period, tariff, level, interest, charged), ZERO
        if balance - principal < _HALF_CENT or period is periods[-1]:
            principal = balance
        elif principal < ZERO:
            waiting = min(interest, -principal)
            interest, principal = interest - waiting, ZERO
        unrounded = Unrounded(denoised(balance), denoised(principal), denoised(interest)) if carries else None
        balance -= principal
        closing = _to_the_cent(balance)
        repaid, booked = booked - closing, closing
        total = max(_to_the_cent(principal + interest + charged), repaid + charges_total)
        figures = (repaid, total - repaid - charges_total, charges, charges_total, total, itf(total, tax_rate), closing)
        waits = denoised(waiting) if carries and waiting else waiting
        rows.append(
            Row(period.due_on, period.days, *figures, period.period_start, waits, unrounded, shape=period.slot.shape)
        )
        if not balance:
            break
    return rows


@exact
def averaged_installment(tariff: Tariff, rows: Sequence[Row], level: Decimal) -> Decimal:
    """`rows` are those that share their charges, each still with its own."""
    rounding = tariff.rounding or Rounding()
    return round_to_step(level + totals_of(rows).charges_total / len(rows), rounding.step, rounding.mode)


def averaged(terms: LoanTerms, rows: Sequence[Row], level: Decimal) -> list[Row]:
    """Each row bears the same charges, as far as their totals last. The last takes what is left of each."""
    sharing = [row for row in rows if has_averaged_charges(row, terms.tariff)]
    if not sharing:
        return list(rows)
    totals = totals_of(sharing).charges
    usual = max(ZERO, averaged_installment(terms.tariff, sharing, level) - level) if any(totals.values()) else ZERO
    shares = dict(zip(totals, split_in_proportion(usual, list(totals.values())), strict=True)) if totals else {}
    left, result = dict(totals), list(rows[: -len(sharing)])
    for row in sharing:
        charges = {code: rest if row is sharing[-1] else min(shares[code], rest) for code, rest in left.items()}
        left = {code: rest - charges[code] for code, rest in left.items()}
        total = row.principal + row.interest + (charged := add_up(charges.values()))
        result.append(
            row._replace(charges=charges, charges_total=charged, total=total, itf=itf(total, terms.tax_rate()))
        )
    return result
