"""The holder's PDFs, and the steps behind each figure. They come from the terms as signed."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from deposits.booking.replay import replay
from deposits.models import Movement
from formulas.explain.deposits import cancellation_steps, interest_steps, period_step
from formulas.explain.rates import itf_step
from formulas.explain.steps import Step
from formulas.money import ZERO
from formulas.rates import YEAR_DAYS
from ledger.contracts import Link
from ledger.models import Receipt
from products.pricing.taxes import itf_rate_on


def term_links(term: Movement) -> list[Link]:
    place = [term.deposit_id, term.sequence]
    return [
        (_("Certificate"), reverse("deposits:certificate", args=place)),
        (_("Information sheet"), reverse("deposits:information", args=place)),
    ]


def receipt_links(receipt: Receipt) -> list[Link]:
    movement = getattr(receipt, "deposit_movement", None)
    return term_links(movement) if movement and movement.terms_data and not movement.reversed_by_id else []


def term_context(term: Movement) -> dict[str, Any]:
    """For the papers of the term that a movement starts."""
    assert term.version is not None
    later = term.deposit.movements.filter(sequence__gt=term.sequence, reversed_by=None)
    return {
        "deposit": term.deposit,
        "term": term,
        "terms": term.terms,
        "currency": term.terms.currency,
        "ended_by": later.exclude(kind__in=[Movement.Kind.PAYOUT, Movement.Kind.HOLD]).first(),
        "steps": interest_steps(term.terms),
        "itf_rate": itf_rate_on(term.value_date) if term.version.deposit.itf else ZERO,
        "no_fee": ZERO,
        "year_days": YEAR_DAYS,
        "defined": set(),
    }


def movement_steps(movement: Movement) -> list[Step]:
    """As it was posted, even if it has been reversed since."""
    earlier = movement.deposit.movements.filter(sequence__lt=movement.sequence)
    before = replay(earlier.exclude(reversed_by__lt=movement.receipt_id))
    steps = []
    if before and movement.kind == Movement.Kind.CANCELLATION:
        steps = cancellation_steps(before.terms, before.cancellation(movement.value_date))
    elif before and (payout := before.next_payout):
        steps = [period_step(before.terms, payout.days)]
    return [*steps, *([itf_step(movement.taxed, movement.itf_rate)] if movement.itf or not steps else [])]
