"""What a row owes on a day, late charges included."""

from datetime import date
from decimal import Decimal

from formulas.money import ZERO, add_up, cents, exact
from formulas.rates import moratory_factor
from formulas.state import LoanState, Parts

MORATORY_BASES = {
    "principal": ("principal",),
    "principal_and_interest": ("principal", "interest"),
    "installment": ("principal", "interest", "charges"),
}


def is_tolerated(state: LoanState, index: int, on: date) -> bool:
    """Whether a row is so little late that it bears nothing yet."""
    return (on - state.late_after(state.rows[index].due_on)).days <= state.terms.tariff.tolerance_days


def owed_on_row(state: LoanState, index: int, on: date) -> Parts:
    own = own_debt(state, index, on)
    return own + deferred_debt(state, index) if state.rows[index].deferred else own


def unpaid_installment(state: LoanState, index: int) -> Decimal:
    """What is left of a row's total, without what being late has added to it."""
    own = own_debt(state, index, state.last_on)
    return add_up((own.interest, own.charges, own.principal, deferred_debt(state, index).total))


def deferred_debt(state: LoanState, index: int) -> Parts:
    return Parts.deferred_in(state.rows[index]) - state.account(index).deferred


def charged_since(state: LoanState, index: int) -> date:
    """The day from which a row's late charges now run."""
    return max(state.account(index).fixed_on or date.min, state.late_after(state.rows[index].due_on))


@exact
def own_debt(state: LoanState, index: int, on: date) -> Parts:
    """Without the debt that was deferred into the row."""
    row, account, tariff = state.rows[index], state.account(index), state.terms.tariff
    principal, interest = row.principal - account.paid.principal, row.interest - account.paid.interest
    moratory = overdue_interest = ZERO
    charges, days = row.charges_total - account.paid.charges, (on - charged_since(state, index)).days
    if days > 0 and (principal or interest or charges) and not is_tolerated(state, index, on):
        if tariff.overdue_interest:
            overdue_interest = cents((principal + interest) * tariff.factor(days))
        if tariff.moratory:
            unpaid = {"principal": principal, "interest": interest, "charges": charges}
            base = sum(unpaid[part] for part in MORATORY_BASES[tariff.moratory.base])
            moratory = cents(base * moratory_factor(tariff.moratory.rate, tariff.moratory.method, days))
    return Parts(
        account.fixed.moratory + moratory,
        account.fixed.overdue_interest + overdue_interest,
        interest,
        charges,
        principal,
    )
