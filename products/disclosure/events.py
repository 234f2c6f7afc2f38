"""The typical loan when it is paid late, after a grace period, in part ahead of time, or off."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from formulas.errors import gettext_noop
from formulas.explain.charges import Names
from formulas.explain.examples import mid_period, paid_on_time, prepayment_of, with_grace
from formulas.explain.group import sum_step
from formulas.explain.installment import installment_steps, lower_installment_steps
from formulas.explain.late import late_steps
from formulas.explain.payments import payoff_steps
from formulas.explain.rows import cell_steps, row_steps
from formulas.group import sum_rows
from formulas.late import owed_on_row
from formulas.quotes import payoff
from formulas.servicing import apply
from formulas.state import LoanState
from products.disclosure.schedules import printed
from products.pricing.offers import Offer

_GRACE_ROWS = 4


def late_payment(offer: Offer, members: int) -> dict[str, Any]:
    typical, rows = offer.version.typical_loan, offer.schedule.rows
    index = min(typical.late_installment, len(rows)) - 1
    state = paid_on_time(offer.terms, offer.schedule, index)
    on = rows[index].due_on + timedelta(days=typical.late_days)
    owed = owed_on_row(state, index, on).total
    return {
        "number": index + 1,
        "row": rows[index],
        "on": on,
        "steps": late_steps(state, index, on),
        "group_step": sum_step("D", gettext_noop("Amount owed"), [owed] * members) if members else None,
    }


def grace_period(offer: Offer, names: Names) -> dict[str, Any] | None:
    frequency = next(each for each in offer.version.loan.frequencies if each.every == offer.terms.tariff.frequency)
    graced = with_grace(offer.terms, offer.schedule, frequency.first_due_max_days)
    if graced is None:
        return None
    terms, schedule = graced
    first = schedule.rows[0]
    steps = row_steps(terms, schedule.rows, 0, names)
    return {
        "schedule": schedule,
        "first": first,
        "days_later": (first.due_on - offer.schedule.rows[0].due_on).days,
        "installment_steps": installment_steps(terms, names),
        "row_steps": steps,
        "waiting_steps": cell_steps(terms, schedule.rows, 1, "interest", names) if first.waiting else [],
        "table": printed(schedule.rows, names, only=range(_GRACE_ROWS), marked=0),
    }


def _before_prepaying(offer: Offer) -> LoanState:
    count = len(offer.schedule.rows)
    number = offer.version.typical_loan.prepayment_installment or max(1, count // 4)
    return paid_on_time(offer.terms, offer.schedule, min(number, count) - 1)


def prepayment(offer: Offer, names: Names, members: int) -> dict[str, Any] | None:
    before = _before_prepaying(offer)
    example = prepayment_of(before, offer.version.typical_loan.prepayment_amount)
    if example is None:
        return None
    terms, payment, index = offer.terms, example.payment, before.running_index(example.payment.on)
    choices = {}
    for option in example.options:
        rows = apply(before, replace(payment, reduce=option.reduce))[0].rows
        choices[option.reduce.value] = {
            "option": option,
            "table": printed(rows, names, marked=index),
            "group_table": printed(sum_rows([rows] * members), names, marked=index) if members else None,
        }
    # Both choices leave the same cut row, and `rows` are now those with the lower instalment.
    tax = cell_steps(terms, rows, index, "itf") if terms.tax_rate() else []
    return {
        "payment": payment,
        "number": index + 1,
        "row": before.rows[index],
        "before": printed(before.rows, names, only=range(index - 1, index + 3), marked=index),
        "steps": row_steps(terms, rows, index, names) + tax,
        "lower_steps": lower_installment_steps(terms, rows, index, names),
        **choices,
    }


def payoffs(offer: Offer, names: Names, members: int) -> list[dict[str, Any]]:
    """On a due date, and halfway to it."""
    state = _before_prepaying(offer)
    index, examples = state.cleared, []
    row = state.rows[index]
    for on in dict.fromkeys((row.due_on if row.balance else mid_period(state), mid_period(state))):
        quote = payoff(state, on)
        steps = payoff_steps(state, on, "total", names) + (payoff_steps(state, on, "itf") if quote.itf else [])
        if members:
            steps.append(sum_step("P", gettext_noop("Payoff amount"), [quote.total] * members))
        rows = (*state.rows[:index], quote.row or row)
        table = printed(rows, names, only=range(index - 2, index), marked=index)
        examples.append({"quote": quote, "number": index + 1, "row": row, "steps": steps, "table": table})
    return examples
