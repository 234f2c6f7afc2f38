"""Steps for late charges, and for all that is due on a day."""

from datetime import date
from decimal import Decimal

from formulas.dates import ONE_DAY
from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, Term, Words, added, amount, number, percent, text
from formulas.explain.rates import growth
from formulas.explain.steps import Step, step, without_repeats
from formulas.late import owed_on_row
from formulas.money import ZERO, exact
from formulas.rates import YEAR_DAYS
from formulas.state import LoanState, Parts
from formulas.terms import NOMINAL_RATE_PLACES, Moratory

# The symbol and name of each part of a payment, in the order in which money is applied.
PARTS = {
    "moratory": ("IM", _("Moratory interest")),
    "overdue_interest": ("ICV", _("Overdue compensatory interest")),
    "interest": ("I", _("Compensatory interest")),
    "charges": ("G", _("Insurance and fees")),
    "principal": ("A", _("Principal repaid")),
}
LATE_PARTS = ("overdue_interest", "moratory")


def part_term(part: str, parts: Parts) -> Term:
    return amount(*PARTS[part], getattr(parts, part))


def parts_added(parts: Parts) -> Expression:
    return added(*(part_term(part, parts) for part in reversed(PARTS) if getattr(parts, part)))


def of_row(title: Words, index: int) -> Words:
    return text(
        _("Row %(number)s: %(title)s"), number=index + 1, title=text(title) if isinstance(title, str) else title
    )


def nominal_rate_step(moratory: Moratory) -> Step:
    """An effective moratory rate as the nominal one that has the same daily rate."""
    day = number("d", _("One day"), 1)
    formula = ((1 + _effective(moratory)) ** (day / YEAR_DAYS) - 1) * YEAR_DAYS
    return step(_("Moratory rate as a nominal rate"), _nominal(moratory), formula)


def _effective(moratory: Moratory) -> Term:
    return percent("TMA", _("Effective annual moratory rate"), moratory.rate)


def _nominal(moratory: Moratory) -> Term:
    places = None if moratory.method == "nominal" else NOMINAL_RATE_PLACES
    return percent("TMNA", _("Nominal annual moratory rate"), moratory.nominal_rate, places)


@exact
def late_charge_steps(state: LoanState, index: int, on: date, part: str) -> list[Step]:
    """The `moratory` or `overdue_interest` that a row owes on a day."""
    row, account, tariff = state.rows[index], state.account(index), state.terms.tariff
    owed, (symbol, name) = owed_on_row(state, index, on), PARTS[part]
    result, fixed, since = part_term(part, owed), getattr(account.fixed, part), account.fixed_on or row.due_on
    title = of_row(name, index)
    if not getattr(tariff, part):
        return [step(title, result, None, _("This loan's tariff does not charge it."))]
    if on <= row.due_on or (index < state.cleared):
        return [step(title, result, None, _("The instalment is not overdue."))]
    meaning = _("Days since the late charges were last fixed") if account.fixed_on else _("Days late")
    days, steps = number("d", meaning, max(0, (on - since).days)), []
    principal = amount("A", _("Unpaid principal of the instalment"), owed.principal)
    if part == "overdue_interest" or tariff.moratory is None:
        interest = amount("I", _("Unpaid interest of the instalment"), owed.interest)
        formula = (principal + interest) * (growth(tariff, days) - 1)
    elif tariff.moratory.method == "effective":
        formula = principal * ((1 + _effective(tariff.moratory)) ** (days / YEAR_DAYS) - 1)
    else:
        steps = [] if tariff.moratory.method == "nominal" else [nominal_rate_step(tariff.moratory)]
        formula = principal * _nominal(tariff.moratory) * (days / YEAR_DAYS)
    if fixed:
        formula += amount(f"{symbol}_0", text(_("Fixed on %(on)s, and still owed"), on=since), fixed)
    return [*steps, step(title, result, formula, text(_("From %(start)s to %(end)s."), start=since, end=on))]


@exact
def late_steps(state: LoanState, index: int, on: date) -> list[Step]:
    """A row's late charges on a day, and then all that the row owes."""
    owed = owed_on_row(state, index, on)
    charged = [part for part in LATE_PARTS if getattr(owed, part)]
    steps = [each for part in charged for each in late_charge_steps(state, index, on, part)]
    note = _("What has already been paid on this row is left out.") if state.account(index).paid.total else None
    return [*steps, step(of_row(_("Amount owed"), index), owed_term(index, owed.total), parts_added(owed), note)]


def owed_term(index: int, total: Decimal) -> Term:
    return amount(f"D_{index + 1}", text(_("Amount owed on row %(number)s"), number=index + 1), total)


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
