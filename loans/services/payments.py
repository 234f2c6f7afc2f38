"""Take a payment: on time, late, partial, in advance, a prepayment or the payoff."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.money import format_money
from core.refusals import engine_refusals, problem_text
from formulas.errors import refuse_any
from formulas.events import Effect, Intent, Payment, Reduction, before_opening, event_problems
from formulas.late import owed_on_row
from formulas.money import ZERO
from formulas.position import prepayment_options
from formulas.quotes import payoff
from formulas.state import LoanState
from formulas.storage import load_terms
from ledger.cash import in_cash
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_post
from loans.booking.draft import Change, LoanDraft, lock_loan
from loans.booking.replay import payment_of
from loans.booking.save import post_change
from loans.models import Loan, Movement
from loans.services.confirmations import confirm_amounts, confirm_recasts, hear_later_choice
from loans.tasks import queue_papers
from products.pricing.taxes import itf_rate_on


@dataclass(frozen=True, kw_only=True)
class Tender:
    """What the client brings and asks for. The ITF goes on top. Only a payoff may leave out the amount.

    A receipt's fingerprint hashes these fields in order, so a form sent again after an upgrade needs them unchanged.
    """

    on: date
    amount: Decimal | None
    intent: Intent | Literal[""] = ""
    reduce: Reduction | Literal[""] | None = ""  # Empty if the client made no choice; None if they have not been asked.
    reason: str = ""


def check_choice_asked(reduce: str | None, changes: Iterable[Change]) -> None:
    for change in (each for each in changes if each.movement.effect == Effect.PREPAYMENT):
        if reduce is None:
            raise ValidationError({"reduce": _("This is a prepayment. Show the client both schedules, and mark one.")})
        options = (
            prepayment_options(change.before.state, payment_of(change.movement))
            if reduce == Reduction.INSTALLMENT
            else None
        )
        if options and options[-1].is_dearer:
            raise ValidationError(
                {"reduce": _("With this amount the instalment would rise, so only the term can be shortened.")}
            )


def check_within(amount: Decimal, most: Decimal, loan: Loan, field: str = "amount") -> None:
    if not ZERO < amount <= most:
        message = _("It must be more than zero, and at most %(most)s.") % {"most": format_money(most, loan.currency)}
        raise ValidationError({field: message})


def payable_state(draft: LoanDraft, on: date) -> LoanState:
    """The loan as a payment on this day finds it."""
    values = {"number": draft.loan.number}
    if draft.standing.written_off is not None:
        raise ValidationError(_("Loan %(number)s is written off. Record a recovery instead.") % values)
    if on < draft.loan.opens_on:
        raise ValidationError({"on": problem_text(before_opening("on", load_terms(draft.loan.terms)))})
    standing = draft.standing_on(on)
    if standing.closed_on:
        values["day"] = f"{standing.closed_on:%d/%m/%Y}"
        raise ValidationError(_("Loan %(number)s was paid off on %(day)s, and owes nothing.") % values)
    return standing.state


def _is_rounded_away(state: LoanState, on: date, amount: Decimal) -> bool:
    """Whether cash this small rounds to nothing. That is allowed only when it completes an instalment."""
    if in_cash(amount, state.terms.currency, None).handled:
        return False
    return amount < owed_on_row(state, state.cleared, on).total


def stage_payment(draft: LoanDraft, tender: Tender, *, channel: Channel, itf_rate: Decimal) -> Change:
    """Work a payment out in memory: a preview stops here, and a posting goes on to save it.

    Cash, or money from an account, beyond the payoff is simply not taken. A transfer has arrived whole, so its
    excess is held for the client.
    """
    state = payable_state(draft, tender.on)
    with engine_refusals():
        asked = Payment(tender.on, tender.amount, tender.intent or None, tender.reduce or Reduction.TERM)
        refuse_any(event_problems(state, asked))
    needed = payoff(state, tender.on).total
    amount = needed if tender.amount is None else tender.amount
    if tender.intent == Intent.PAYOFF and amount < needed:
        message = _("It takes %(amount)s to pay off the loan on that day.")
        raise ValidationError({"amount": message % {"amount": format_money(needed, draft.loan.currency)}})
    if channel == Channel.CASH and amount < needed and _is_rounded_away(state, tender.on, amount):
        raise ValidationError({"amount": _("That is less than the smallest coin.")})
    imported = channel == Channel.OPENING
    movement = Movement(
        kind=Movement.Kind.PAYMENT,
        value_date=tender.on,
        amount=min(amount, needed) if channel in (Channel.CASH, Channel.ACCOUNT) else amount,
        itf_rate=ZERO if imported else itf_rate,
        # A payoff is kept as its amount, so that it still applies if an earlier payment is reversed.
        intent="" if tender.intent == Intent.PAYOFF else tender.intent,
        reduce=tender.reduce or "",
        reason=tender.reason,
        imported=imported,
    )
    return draft.add(movement)


@transaction.atomic
def take_payment(*, order: Order, loan: Loan, tender: Tender, seen: int | None = None) -> Receipt:
    """`seen` is the loan's revision when the person looked at the preview."""
    draft = lock_loan(loan)
    order = order.asking("loan payment", loan.pk, *astuple(tender))
    if receipt := already_posted(order):
        return receipt
    check_may_post(order, Receipt.Kind.PAYMENT, draft.loan, tender.on, tender.reason)
    draft.check_unchanged(seen)
    hear_later_choice(order, [draft])
    change = stage_payment(draft, tender, channel=order.channel, itf_rate=itf_rate_on(tender.on))
    check_choice_asked(tender.reduce, [change])
    confirm_amounts(order, tender.intent, [(change, tender.amount)])
    confirm_recasts(order, [change])
    receipt = post_change(order, change)
    queue_papers([change])
    return receipt
