"""Steps for the level instalment."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate

from formulas.cuts import slots_of
from formulas.dates import due_dates
from formulas.errors import gettext_noop as _
from formulas.explain.charges import NO_NAMES, Names, charge_rate_term, charge_term, principal_term
from formulas.explain.expressions import Expression, Term, added, amount, number, percent, text
from formulas.explain.rates import growth, period_rate_step, tem_term
from formulas.explain.rows import GIVEN, cell_steps
from formulas.explain.steps import Step, StepLine, step, table_step
from formulas.filling import averaged_installment, rows_before_averaging
from formulas.level import Solution, annuity, debt_left, repaying_periods, solve_rows
from formulas.money import ZERO, cents, exact, round_to, round_to_step
from formulas.rates import MONTH_DAYS
from formulas.rows import Period, Row, in_slots, periods_for, totals_of
from formulas.schedule import signed_periods
from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL, LoanTerms, Rounding, Tariff

_LEVEL = _("Level instalment")
_SAME = Decimal("1e-9")


@exact
def installment_steps(
    terms: LoanTerms, names: Names = NO_NAMES, *, dates: Sequence[date] = (), lent: Term | None = None
) -> list[Step]:
    """The level figure as signed, on the signed `dates`. Under the `level` method, charges go on top of it."""
    if terms.level is not None:
        return [step(_LEVEL, amount("C", _LEVEL, terms.level), None, GIVEN)]
    if terms.rows or terms.plan:
        return []
    periods = signed_periods(terms, dates or due_dates(terms))
    return _level_steps(terms, lent or principal_term(terms), periods, terms.tariff.installment, names)


@exact
def lower_installment_steps(terms: LoanTerms, rows: Sequence[Row], index: int, names: Names = NO_NAMES) -> list[Step]:
    """The level figure solved again after the prepayment in row `index`, in the rows as that prepayment left them."""
    cut, later = rows[index], rows[index + 1 :]
    dates, counts = [row.due_on for row in later], [row.days for row in later]
    periods = periods_for(terms, later[0].starts_on, later[0].period_start, dates, counts)
    balance = amount("K", _("Principal balance after the prepayment"), cut.balance)
    if terms.plan:
        return [
            step(
                balance.meaning,
                balance,
                None,
                _("It is shared among the remaining dates, in proportion to their principals."),
            )
        ]
    return _level_steps(terms, balance, in_slots(periods, slots_of(later)), terms.tariff.method_after_prepayment, names)


def _level_steps(terms: LoanTerms, lent: Term, periods: Sequence[Period], method: str, names: Names) -> list[Step]:
    solution = solve_rows(terms, lent.value, periods, method)
    repaying = repaying_periods(periods)
    if solution.method == "annuity_plus_first_charges":
        steps = _annuity_plus_charges(terms, lent, repaying, solution, names)
    elif solution.method == CONSTANT_PRINCIPAL:
        count = number("N", _("Number of instalments that repay principal"), len(repaying))
        title = _("Principal of each instalment")
        steps = [step(title, amount("C", title, solution.unrounded), lent / count)]
    else:
        steps = _by_factors(terms.tariff, lent, repaying, solution, names)
    if free := len(periods) - len(repaying):
        note = text(_("The first instalments (%(count)s) pay no principal, so this starts where they end."), count=free)
        steps[0] = replace(steps[0], notes=(*steps[0].notes, note))
    steps += _rounding_steps(terms.tariff, solution)
    if solution.method == AVERAGED and terms.tariff.row_charges:
        steps += _averaging_steps(
            terms, rows_before_averaging(terms, lent.value, periods, solution.level)[free:], solution, names
        )
    return steps


def _averaging_steps(terms: LoanTerms, rows: Sequence[Row], solution: Solution, names: Names) -> list[Step]:
    """`rows` still have their own charges."""
    total = amount("ΣG", _("Insurance and fees of all the instalments"), totals_of(rows).charges_total)
    count, title = number("N", _("Number of instalments"), len(rows)), _("Instalment with the average charges")
    result = amount("T", title, averaged_installment(terms.tariff, rows, solution.level))
    return [
        *cell_steps(replace(terms, tariff=replace(terms.tariff, installment="level")), rows, 0, "charges", names),
        step(total.meaning, total, None, _("Each row's are worked out as above, on its own balance, and added up.")),
        step(title, result, amount("C", _LEVEL, solution.level) + total / count, rounding=terms.tariff.rounding),
    ]


def _figure(solution: Solution) -> Term:
    return amount("C", _LEVEL, solution.unrounded)


def _annuity_step(tariff: Tariff, lent: Term, count: int, symbol: str, *notes: str) -> Step:
    rate = tem_term(tariff) if tariff.period_days == MONTH_DAYS else period_rate_step(tariff).result
    periods = number("N", _("Number of instalments"), count)
    formula = lent * (rate * (1 + rate) ** periods / ((1 + rate) ** periods - 1)) if rate.unrounded else lent / periods
    value = annuity(lent.value, tariff.factor(tariff.period_days), count)
    title = _("Instalment of principal and interest")
    return step(title, amount(symbol, title, value), formula, *notes)


def _annuity_plus_charges(
    terms: LoanTerms, lent: Term, periods: Sequence[Period], solution: Solution, names: Names
) -> list[Step]:
    tariff = terms.tariff
    note = _("It takes the periods as equal, so the last instalment absorbs the difference.")
    steps = [_annuity_step(tariff, lent, len(periods), "C_0" if tariff.row_charges else "C", note)]
    if not tariff.row_charges:
        return steps
    parts = [steps[0].result, *_first_charges(tariff, lent, periods, names).values()]
    if tariff.precision == "cents":
        parts = [replace(part, unrounded=part.value) for part in parts]
    for charge in tariff.row_charges:
        steps += cell_steps(terms, solution.rows, len(solution.rows) - len(periods), "charges", names, code=charge.code)
    return [*steps, step(_LEVEL, _figure(solution), added(*parts), _("The charges are those of the first row."))]


def _first_charges(tariff: Tariff, lent: Term, periods: Sequence[Period], names: Names) -> dict[str, Term]:
    return {
        charge.code: charge_term(charge, tariff, names, max(price.floor, price.on_balance * lent.value))
        for charge, price in zip(tariff.row_charges, periods[0].prices, strict=True)
    }


def _by_factors(tariff: Tariff, lent: Term, periods: Sequence[Period], solution: Solution, names: Names) -> list[Step]:
    """The future value over the sum of the factors: the answer, or else where the search starts."""
    inside = tariff.row_charges if solution.method == "level_total" else ()
    steps = [_tmd_step(tariff, names)] if any(charge.basis == "balance" for charge in inside) else []
    tmd = steps[0].result if steps else None
    if steps and isinstance(rate := steps[0].formula, Term):  # One charge's own rate needs no step.
        steps, tmd = [], rate

    def grown(days: Term) -> Expression:
        return (1 + tem_term(tariff) + tmd) ** (days / MONTH_DAYS) if tmd else growth(tariff, days)

    def weighted(period: Period, factor: Expression) -> Expression:
        return (
            number("w", _("2 in a double instalment, and otherwise 1"), period.weight) * factor
            if has_doubles
            else factor
        )

    has_doubles = any(period.weight > 1 for period in periods)
    term = sum(period.days for period in periods)
    days_left = [term - passed for passed in accumulate(period.days for period in periods)]
    future = lent * grown(number("n", _("Days of the whole term"), term))
    value = amount("V", _("Future value of the loan"), _unrounded(future))
    factor = number("F", _("Factor of the instalment"), 0, 6)
    meaning = _("Days from the instalment to the last one")
    lines = [
        StepLine(each.due_on, factor, weighted(each, grown(number("n_1", meaning, left))))
        for each, left in zip(periods, days_left, strict=True)
    ]
    factors = number("ΣF", _("Sum of the factors"), sum((_unrounded(line.formula) for line in lines), ZERO), 6)
    steps += [step(_("Future value"), value, future), table_step(_("Factor table"), factors, lines)]

    first = _first_charges(tariff, lent, periods, names)
    formula = added(value / factors, *(first[charge.code] for charge in inside if charge.basis != "balance"))
    estimate = _unrounded(formula)
    if abs(estimate - solution.unrounded) > _SAME:
        start = amount("C_0", _("Approximate instalment"), estimate, 4)
        return [*steps, step(start.meaning, start, formula), _search_step(tariff, lent, periods, solution, start)]
    steps.append(step(_LEVEL, _figure(solution), formula))
    if not (inside or has_doubles) and all(period.days == tariff.period_days for period in periods):
        note = _("The periods are equal, so the usual annuity formula gives the same instalment.")
        steps.append(_annuity_step(tariff, lent, len(periods), "C", note))
    return steps


def _unrounded(formula: Expression) -> Decimal:
    return formula.widened(45).evaluate()


def _tmd_step(tariff: Tariff, names: Names) -> Step:
    days = number("d", _("Days in a regular period"), tariff.period_days)
    rates: list[Expression] = []
    for charge in tariff.row_charges:
        if charge.basis == "balance":
            rate = charge_rate_term(charge, tariff, names)
            by_period = charge.period == "installment" and tariff.period_days != MONTH_DAYS
            rates.append(rate * (MONTH_DAYS / days) if by_period else rate)
    title = _("Rate of the charges on the balance, for 30 days")
    value = added(*rates).evaluate() * 100
    return step(title, percent("TMD", title, value, None if value == round_to(value, 6) else 6), added(*rates))


def _search_step(tariff: Tariff, lent: Term, periods: Sequence[Period], solution: Solution, start: Term) -> Step:
    with_charges = solution.method == "level_total"
    left, _slope = debt_left(tariff, lent.value, periods, start.value, with_charges)
    if left >= 0:
        template = _("With instalments of %(start)s, a debt of %(left)s would be left after the last one.")
    else:
        template = _("With instalments of %(start)s, the loan would be overpaid by %(left)s.")
    why = _("Interest that does not fit in an instalment waits without earning interest, which the formula ignores.")
    return step(
        _("Exact instalment, by iteration"),
        _figure(solution),
        None,
        why if tariff.waiting_interest == "free" and any(row.waiting for row in solution.rows) else None,
        _("The formula compounds, and this loan's interest is simple.") if tariff.interest == "simple" else None,
        text(template, start=start.value, left=cents(abs(left))),
        _("The figure is adjusted, and the schedule worked out again, until the last balance is zero."),
    )


def _rounding_steps(tariff: Tariff, solution: Solution) -> list[Step]:
    if solution.level == solution.unrounded or (tariff.level_rounding and solution.level == cents(solution.unrounded)):
        return []
    title, rounding = _("Rounded instalment"), tariff.level_rounding or Rounding()
    result, figure = amount("C_r", title, solution.level), _figure(solution)
    last = _("The last instalment takes the difference.")
    if solution.level == round_to_step(solution.unrounded, rounding.step, rounding.mode):
        return [step(title, result, figure, last, rounding=rounding)]
    early = _("A higher figure would end the loan before its last instalment.")
    if solution.level == round_to_step(solution.unrounded, rounding.step, "down"):
        return [step(title, result, figure, early, last, rounding=replace(rounding, mode="down"))]
    return [step(title, result, None, early, last)]
