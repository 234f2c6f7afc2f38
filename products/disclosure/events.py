"""The typical loan when it is paid late, after a grace period, in part ahead of time, or off."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from formulas.errors import gettext_noop
from formulas.explain.charges import Names
from formulas.explain.examples import Prepayment, mid_period, paid_on_time, prepayment_of, with_grace
from formulas.explain.group import sum_step
from formulas.explain.installment import installment_steps, lower_installment_steps
from formulas.explain.late import daily_rate_step, late_steps
from formulas.explain.parts import LATE_PARTS, PARTS
from formulas.explain.payments import payoff_steps
from formulas.explain.rows import cell_steps, row_steps
from formulas.group import sum_rows
from formulas.late import owed_on_row
from formulas.quotes import payoff
from formulas.rows import CutKind
from formulas.servicing import apply
from formulas.state import LoanState
from formulas.tcea import cost_of
from products.disclosure.schedules import printed, shortened
from products.disclosure.telling import Telling, one_way
from products.pricing.offers import Offer

_GRACE_ROWS = 2
# A payoff after more rows than this is shown by its steps alone.
_PAYOFF_ROWS = 2


def late_payment(offer: Offer, members: int, tell: Telling) -> dict[str, Any]:
    typical, rows, moratory = offer.version.typical_loan, offer.schedule.rows, offer.terms.tariff.moratory
    index = min(typical.late_installment, len(rows)) - 1
    state = paid_on_time(offer.terms, offer.schedule, index)
    on = rows[index].due_on + timedelta(days=typical.late_days)
    owed = owed_on_row(state, index, on)
    steps = late_steps(state, index, on)
    if moratory and moratory.method != "nominal_from_effective":
        steps.insert(0, daily_rate_step(moratory))
    sums = [(*PARTS[part], getattr(owed, part)) for part in reversed(LATE_PARTS) if getattr(owed, part)]
    sums.append(("D", gettext_noop("Amount owed"), owed.total))
    return {
        "number": index + 1,
        "row": rows[index],
        "on": on,
        "owed": owed,
        "steps": tell(steps),
        "group_steps": [sum_step(symbol, name, [share] * members) for symbol, name, share in sums if members],
    }


def grace_period(offer: Offer, names: Names, tell: Telling) -> dict[str, Any] | None:
    frequency = next(each for each in offer.version.loan.frequencies if each.every == offer.terms.tariff.frequency)
    graced = with_grace(offer.terms, offer.schedule, frequency.first_due_max_days)
    if graced is None:
        return None
    terms, schedule = graced
    first = schedule.rows[0]
    level_steps = [] if schedule.level == offer.schedule.level else one_way(installment_steps(terms, names))
    return {
        "schedule": schedule,
        "first": first,
        "is_discounted_by_days": cost_of(terms.principal, schedule.rows, terms.tariff).method == "dated",
        "days_later": (first.due_on - offer.schedule.rows[0].due_on).days,
        "steps": tell([*level_steps, *cell_steps(terms, schedule.rows, 0, "interest", names)]),
        "table": printed(schedule.rows, names, only=range(_GRACE_ROWS), marked=0),
    }


def _before_prepaying(offer: Offer) -> LoanState:
    count = len(offer.schedule.rows)
    number = offer.version.typical_loan.prepayment_installment or max(1, count // 4)
    return paid_on_time(offer.terms, offer.schedule, min(number, count) - 1)


def prepayments(offer: Offer, names: Names, members: int, tell: Telling) -> list[dict[str, Any]]:
    """On a due date, and halfway to it. The first is worked with both of the client's choices."""
    before, amount = _before_prepaying(offer), offer.version.typical_loan.prepayment_amount
    examples: list[dict[str, Any]] = []
    for on in dict.fromkeys((before.rows[before.cleared].due_on, mid_period(before))):
        if example := prepayment_of(before, amount, on):
            amount = example.payment.amount
            examples.append(_prepayment(example, names, members, tell, in_full=not examples))
    return examples


def _prepayment(example: Prepayment, names: Names, members: int, tell: Telling, *, in_full: bool) -> dict[str, Any]:
    before, payment = example.before, example.payment
    terms, index = before.terms, before.running_index(payment.on)
    shorter, lower = (apply(before, replace(payment, reduce=each.reduce))[0].rows for each in example.options)
    cut = shorter[index]
    steps = row_steps(terms, shorter, index, names)
    # Its total is the payment itself, which needs no step.
    steps = [each for each in steps if each.result.symbol != "T"]
    if in_full and terms.tax_rate():
        steps += cell_steps(terms, shorter, index, "itf")
    told = {
        "payment": payment,
        "number": index + 1,
        "row": before.rows[index],
        "stands_in": cut.cut is not None and cut.cut.kind == CutKind.STAND_IN,
        "next_row": shorter[index + 1],
        "steps": tell(steps),
        "options": example.options,
        "table": shortened(shorter, names, index, marked=index),
    }
    if in_full:
        told["lower_steps"] = tell(one_way(lower_installment_steps(terms, lower, index, names)))
        told["lower_table"] = shortened(lower, names, index, marked=index)
        told["group_table"] = members and shortened(sum_rows([shorter] * members), names, index, marked=index)
    return told


def payoffs(offer: Offer, names: Names, members: int, tell: Telling) -> list[dict[str, Any]]:
    """On a due date, and halfway to it."""
    state = _before_prepaying(offer)
    index, examples = state.cleared, list[dict[str, Any]]()
    row = state.rows[index]
    for on in dict.fromkeys((row.due_on if row.balance else mid_period(state), mid_period(state))):
        quote = payoff(state, on)
        # What the prepayment of the same day has just worked out is not repeated.
        steps = tell(payoff_steps(state, on, "total", names), only_new=True)
        steps += payoff_steps(state, on, "itf") if quote.itf and not examples else []
        if members:
            steps.append(sum_step("P", gettext_noop("Payoff amount"), [quote.total] * members))
        rows = (*state.rows[:index], quote.row or row)
        table = None if examples or index > _PAYOFF_ROWS else printed(rows, names, marked=index)
        examples.append({"quote": quote, "number": index + 1, "row": row, "steps": steps, "table": table})
    return examples
