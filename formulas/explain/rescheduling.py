"""Steps for a schedule that starts from a debt: one that is rescheduled, or one that is given."""

from formulas.errors import gettext_noop as _
from formulas.explain.charges import NO_NAMES, Names
from formulas.explain.expressions import amount, number
from formulas.explain.installment import installment_steps
from formulas.explain.payments import payoff_steps
from formulas.explain.rates import rate_steps
from formulas.explain.rows import DEFERRED, GIVEN
from formulas.explain.steps import Step, step
from formulas.money import add_up, cents, exact
from formulas.rescheduling import agreed_rows
from formulas.rows import totals_of
from formulas.state import LoanState


@exact
def reschedule_steps(before: LoanState, after: LoanState, names: Names = NO_NAMES) -> list[Step]:
    terms, rows = after.terms, agreed_rows(after)
    steps = payoff_steps(before, terms.disbursed_on, "total", names)
    balance = amount("K", _("Principal that is rescheduled"), terms.amount)
    if deferred := totals_of(rows).deferred_total:
        debt, title = amount("DD", DEFERRED, deferred), _("Deferred debt in each instalment")
        part = amount("DD_c", title, cents(deferred / len(rows)))
        count = number("N", _("Number of instalments"), len(rows))
        steps += [
            step(DEFERRED, debt, steps[-1].result - balance, _("It earns nothing, and bears no late charge.")),
            step(title, part, debt / count, _("The last instalment takes the difference.")),
        ]
    dates = [row.due_on for row in rows]
    return [*steps, *rate_steps(terms.tariff), *installment_steps(terms, names, dates=dates, lent=balance)]


@exact
def given_steps(state: LoanState) -> list[Step]:
    """The figures that a loan came in with, or was restated to. None is derived."""
    title = _("Principal balance")
    steps = [step(title, amount("K", title, state.balance), None, GIVEN)]
    if state.settled:
        return steps
    late = state.terms.origin.late_charges if state.terms.origin else ()
    if owed := add_up(part for row in late for part in row):
        title = _("Late charges already owed")
        steps.append(step(title, amount("M", title, owed), None, GIVEN))
    return [*steps, *installment_steps(state.terms)]
