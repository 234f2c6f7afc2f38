"""The steps of a whole loan, for a client who disputes a charge."""

import math
from datetime import date
from decimal import Decimal
from typing import Any, assert_never

from formulas.explain.charges import upfront_steps
from formulas.explain.installment import installment_steps
from formulas.explain.late import due_steps
from formulas.explain.payments import payment_steps, payoff_steps
from formulas.explain.rates import itf_step, rate_steps
from formulas.explain.rescheduling import given_steps, reschedule_steps
from formulas.explain.rows import row_steps
from formulas.explain.steps import Step
from formulas.explain.tcea import tcea_steps
from formulas.position import due
from formulas.state import LoanState
from formulas.storage import load_terms
from loans.booking.draft import LoanDraft
from loans.booking.replay import Turn, payment_of
from loans.models import Loan, Movement
from loans.schedules import as_agreed
from products.pricing.offers import Offer
from products.pricing.schedule_table import ScheduleTable

# A longer PDF would take longer to render than anyone waits for a page.
PER_VOLUME = 48


def volumes(loan: Loan, state: LoanState) -> range:
    return range(1, math.ceil(max(len(state.rows), loan.movement_count) / PER_VOLUME) + 1)


def turn_steps(turn: Turn, names: dict[str, str], part: str | None = None) -> list[Step]:
    """A movement's steps, or those of one part of it."""
    movement, state = turn.movement, turn.before.state
    match kind := Movement.Kind(movement.kind):
        case Movement.Kind.PAYMENT:
            return payment_steps(state, payment_of(movement), part, names)
        case Movement.Kind.WAIVER:
            return due_steps(state, movement.value_date)
        case Movement.Kind.RESCHEDULE:
            return reschedule_steps(state, turn.after.state, names)
        case Movement.Kind.MOVE_IN | Movement.Kind.RESTATEMENT:
            return given_steps(turn.after.state)
        case Movement.Kind.DISBURSEMENT | Movement.Kind.WRITE_OFF | Movement.Kind.RECOVERY | Movement.Kind.REFUND:
            return [itf_step(movement.amount, movement.itf_rate)] if movement.itf_rate else []
    assert_never(kind)


def _today(draft: LoanDraft, today: date, itf_rate: Decimal) -> dict[str, list[Step]]:
    if draft.standing.status != Loan.Status.ACTIVE:
        return {}
    state, names = draft.standing.state, draft.loan.version.charge_names
    return {
        "due_steps": due_steps(state, today) if due(state, today).total else [],
        "payoff_steps": payoff_steps(state, today, "total", names, itf_rate=itf_rate),
    }


def cost_steps(agreed: Offer) -> list[Step]:
    return tcea_steps(
        agreed.terms.tariff, agreed.schedule.rows, is_under_way=agreed.is_under_way, upfront=agreed.schedule.upfront
    )


def _signing_steps(draft: LoanDraft) -> list[Step]:
    terms, dates = load_terms(draft.loan.terms), [row.due_on for row in draft.signed.rows]
    names = draft.loan.version.charge_names
    return [*upfront_steps(terms, names), *rate_steps(terms.tariff), *installment_steps(terms, names, dates=dates)]


def whole_calculation(draft: LoanDraft, today: date, itf_rate: Decimal, volume: int) -> dict[str, Any]:
    loan, state = draft.loan, draft.standing.state
    terms, names, agreed = state.terms, loan.version.charge_names, as_agreed(loan, draft.versions)
    these = slice((volume - 1) * PER_VOLUME, volume * PER_VOLUME)
    count = len(volumes(loan, state))
    rows = [
        (state.number_of(index), row, row_steps(terms, state.rows, index, names, agreements=state.agreements))
        for index, row in enumerate(state.rows)
    ]
    worked_in_rows = {each.working for _number, _row, steps in rows for each in steps}
    return {
        "loan": loan,
        "today": today,
        "volume": volume,
        "volumes": count,
        "defined": set(),
        "offer": agreed,
        "schedule_table": ScheduleTable(state.rows, names, loan.currency, terms.first_number),
        "rows": rows[these],
        "turns": [
            (turn, [each for each in turn_steps(turn, names) if each.working not in worked_in_rows])
            for turn in draft.turns()[these]
        ],
        **({"signing_steps": _signing_steps(draft), "tcea_steps": cost_steps(agreed)} if volume == 1 else {}),
        **(_today(draft, today, itf_rate) if volume == count else {}),
    }
