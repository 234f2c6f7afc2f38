"""What a row owes on a day, late charges included."""

from datetime import date

from formulas.money import ZERO, cents, exact
from formulas.rates import moratory_factor
from formulas.state import LoanState, Parts


@exact
def owed_on_row(state: LoanState, index: int, on: date) -> Parts:
    row, account, tariff = state.rows[index], state.account(index), state.terms.tariff
    principal, interest = row.principal - account.paid.principal, row.interest - account.paid.interest
    moratory = overdue_interest = ZERO
    days = (on - (account.fixed_on or row.due_on)).days
    if days > 0 and (principal or interest):
        if tariff.overdue_interest:
            overdue_interest = cents((principal + interest) * tariff.factor(days))
        if tariff.moratory:
            moratory = cents(principal * moratory_factor(tariff.moratory.rate, tariff.moratory.method, days))
    return Parts(
        account.fixed.moratory + moratory,
        account.fixed.overdue_interest + overdue_interest,
        interest,
        row.charges_total - account.paid.charges,
        principal,
    )
