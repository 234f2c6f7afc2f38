"""Steps for late charges, and for all that is due on a day."""

from datetime import date

from formulas.dates import ONE_DAY
from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Constant, Term, Words, added, amount, number, percent, text
from formulas.explain.parts import LATE_PARTS, PARTS, part_term, parts_added
from formulas.explain.rates import earning
from formulas.explain.steps import Step, step, without_repeats
from formulas.late import MORATORY_BASES, charged_since, deferred_debt, is_tolerated, owed_on_row, own_debt
from formulas.money import ZERO, exact
from formulas.rates import YEAR_DAYS
from formulas.state import LoanState, Parts
from formulas.terms import NOMINAL_RATE_PLACES, Moratory

_GIVEN_LATE = _("Given as owed on %(on)s, and not worked out here")


def of_row(title: Words, number: int) -> Words:
    return text(_("Row %(number)s: %(title)s"), number=number, title=text(title) if isinstance(title, str) else title)


def with_deferred(steps: list[Step], part: str, deferred: Parts, number: int) -> list[Step]:
    """`steps` end at a row's own figure for a part. These go on to add the deferred debt of the same name."""
    if not (extra := getattr(deferred, part)):
        return steps
    (symbol, name), own = PARTS[part], steps[-1].result
    earlier = amount(f"{symbol}_d", text(_("%(name)s, deferred from before"), name=text(name)), extra)
    if not own.value:
        return [step(of_row(earlier.meaning, number), earlier, None)]
    formula = amount(own.symbol, own.meaning, own.value) + earlier
    title = text(_("%(name)s, with what was deferred"), name=text(name))
    return [*steps, step(of_row(title, number), amount(f"{symbol}_t", title, own.value + extra), formula)]


@exact
def daily_rate_step(moratory: Moratory) -> Step:
    meaning = _("Daily moratory rate")
    formula = _nominal(moratory) / YEAR_DAYS
    if moratory.method != "nominal":
        formula = (1 + _effective(moratory)) ** (Constant(1) / YEAR_DAYS) - 1
    return step(meaning, percent("TDM", meaning, formula.evaluate() * 100, 8), formula)


def nominal_rate_steps(moratory: Moratory) -> list[Step]:
    """An effective moratory rate as the nominal one that has the same daily rate."""
    daily = daily_rate_step(moratory)
    return [daily, step(_("Moratory rate as a nominal rate"), _nominal(moratory), daily.result * YEAR_DAYS)]


def _effective(moratory: Moratory) -> Term:
    return percent("TMA", _("Effective annual moratory rate"), moratory.rate)


def _nominal(moratory: Moratory) -> Term:
    places = None if moratory.method == "nominal" else NOMINAL_RATE_PLACES
    return percent("TMNA", _("Nominal annual moratory rate"), moratory.nominal_rate, places)


@exact
def late_charge_steps(state: LoanState, index: int, on: date, part: str) -> list[Step]:
    """The `moratory` or `overdue_interest` that a row owes on a day."""
    steps = _own_late_charge_steps(state, index, on, part)
    return with_deferred(steps, part, deferred_debt(state, index), state.number_of(index))


def _was_given(state: LoanState, index: int) -> bool:
    origin, account = state.terms.origin, state.account(index)
    return bool(origin and origin.late_charges and account.fixed_on == origin.opens_on)


def _own_late_charge_steps(state: LoanState, index: int, on: date, part: str) -> list[Step]:
    row, account, tariff = state.rows[index], state.account(index), state.terms.tariff
    owed, (symbol, name) = own_debt(state, index, on), PARTS[part]
    result, fixed, since = part_term(part, owed), getattr(account.fixed, part), charged_since(state, index)
    title, is_given = of_row(name, state.number_of(index)), _was_given(state, index)
    if not getattr(tariff, part):
        why = text(_GIVEN_LATE, on=state.terms.opens_on) if fixed else _("This loan's tariff does not charge it.")
        return [step(title, result, None, why)]
    if on <= state.late_after(row.due_on) or (index < state.cleared):
        return [step(title, result, None, _("The instalment is not overdue."))]
    if not fixed and is_tolerated(state, index, on):
        return [
            step(
                title,
                result,
                None,
                text(_("An instalment paid within %(days)s days bears none."), days=tariff.tolerance_days),
            )
        ]
    meaning = _("Days since the late charges were last fixed") if account.fixed_on else _("Days late")
    days, steps = number("d", meaning, 0 if is_tolerated(state, index, on) else max(0, (on - since).days)), []
    principal = amount("A", _("Unpaid principal of the instalment"), owed.principal)
    interest = amount("I", _("Unpaid interest of the instalment"), owed.interest)
    unpaid = {
        "principal": principal,
        "interest": interest,
        "charges": amount("G", _("Unpaid charges of the instalment"), owed.charges),
    }
    base = added(*(unpaid[each] for each in MORATORY_BASES[tariff.moratory.base if tariff.moratory else "principal"]))
    if part == "overdue_interest" or tariff.moratory is None:
        formula = (principal + interest) * earning(tariff, days)
    elif tariff.moratory.method == "effective":
        formula = base * ((1 + _effective(tariff.moratory)) ** (days / YEAR_DAYS) - 1)
    else:
        steps = [] if tariff.moratory.method == "nominal" else nominal_rate_steps(tariff.moratory)
        formula = base * _nominal(tariff.moratory) * (days / YEAR_DAYS)
    if fixed:
        formula += amount(
            f"{symbol}_0", text(_GIVEN_LATE if is_given else _("Fixed on %(on)s, and still owed"), on=since), fixed
        )
    return [*steps, step(title, result, formula, text(_("From %(start)s to %(end)s."), start=since, end=on))]


@exact
def late_steps(state: LoanState, index: int, on: date) -> list[Step]:
    """A row's late charges on a day, and then all that the row owes."""
    owed = owed_on_row(state, index, on)
    charged = [part for part in LATE_PARTS if getattr(owed, part)]
    steps = [each for part in charged for each in late_charge_steps(state, index, on, part)]
    note = _("What has already been paid on this row is left out.") if state.account(index).paid.total else None
    number = state.number_of(index)
    result = amount(f"D_{number}", text(_("Amount owed on row %(number)s"), number=number), owed.total)
    return [*steps, step(of_row(_("Amount owed"), number), result, parts_added(owed), note)]


@exact
def owed_steps(state: LoanState, end: int, on: date, title: str) -> list[Step]:
    """All that the rows before `end` owe on a day."""
    by_row = [late_steps(state, index, on) for index in range(state.cleared, end)]
    steps, totals = without_repeats(each for steps in by_row for each in steps), [steps[-1].result for steps in by_row]
    if len(totals) == 1:
        return steps
    result = amount("D", title, sum((total.value for total in totals), ZERO))
    return [*steps, step(title, result, added(*totals)) if totals else step(title, result, None, _("Nothing is due."))]


def due_steps(state: LoanState, on: date) -> list[Step]:
    """All that has fallen due by a day, that day's instalment included."""
    on = max(on, state.last_on)
    return owed_steps(state, state.running_index(on + ONE_DAY), on, _("Total due"))
