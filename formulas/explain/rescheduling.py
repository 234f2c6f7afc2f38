"""Steps for a rescheduling: the debt of its day, and the new instalment."""

from formulas.errors import gettext_noop as _
from formulas.explain.charges import NO_NAMES, Names
from formulas.explain.expressions import amount, number
from formulas.explain.installment import installment_steps
from formulas.explain.payments import payoff_steps
from formulas.explain.rates import rate_steps
from formulas.explain.rows import DEFERRED
from formulas.explain.steps import Step, step
from formulas.money import cents, exact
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
