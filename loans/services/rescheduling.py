"""Move a loan's debt to a new term, first date or rate."""

from dataclasses import astuple, dataclass, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import require
from core.models import Role
from core.refusals import engine_refusals
from formulas.events import Reschedule
from formulas.rescheduling import agreed_rows
from formulas.servicing import apply
from formulas.storage import dump_reschedule
from formulas.terms import Tariff
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_post
from loans.booking.draft import Change, LoanDraft, lock_loan
from loans.booking.save import post_change
from loans.models import Loan, Movement
from loans.services.payments import payable_state
from loans.tasks import queue_papers
from products.pricing.offers import Pricer


@dataclass(frozen=True, kw_only=True)
class NewTerms:
    """Without a rate, the loan keeps its own. It is a refinancing if the client is `in_difficulty`.

    A receipt's fingerprint hashes these fields in order.
    """

    on: date
    installments: int
    first_due_on: date | None = None
    tea: Decimal | None = None
    tem: Decimal | None = None
    in_difficulty: bool = False
    reason: str = ""


def check_may_reschedule(order: Order, terms: NewTerms) -> None:
    require(order.staff, Role.SUPERVISOR)
    if not terms.reason.strip():
        raise ValidationError({"reason": _("Say why the loan is rescheduled.")})
    check_may_post(order, Receipt.Kind.RESCHEDULE, order.staff.branch, terms.on, terms.reason)


def _check_cap(loan: Loan, terms: NewTerms, old: Tariff, new: Tariff, pricer: Pricer) -> None:
    """A rate that the loan already had was lawful on its day."""
    if new.tea > old.tea:
        found = pricer.caps.check(loan.product, terms.on, loan.currency, new.printed_tea, None)
        if found.breaches:
            raise ValidationError({"tea" if terms.tem is None else "tem": [text for _field, text in found.breaches]})


def stage_reschedule(draft: LoanDraft, terms: NewTerms, pricer: Pricer) -> Change:
    loan, state = draft.loan, payable_state(draft, terms.on)
    if terms.on < draft.standing.last_moved_on:
        message = _("The date cannot be before the last movement of loan %(number)s, on %(day)s.")
        raise ValidationError(
            {"on": message % {"number": loan.number, "day": f"{draft.standing.last_moved_on:%d/%m/%Y}"}}
        )
    event = Reschedule(terms.on, terms.installments, terms.first_due_on, terms.tea, terms.tem)
    with engine_refusals():
        after, _outcome = apply(state, replace(event, extra_holidays=frozenset(pricer.holidays)))
    _check_cap(loan, terms, state.terms.tariff, after.terms.tariff, pricer)
    # The dates are kept, so that a later change to the calendar of holidays cannot move them in a replay.
    agreed = replace(event, dates=tuple(row.due_on for row in agreed_rows(after)))
    movement = Movement(
        kind=Movement.Kind.RESCHEDULE,
        value_date=terms.on,
        amount=after.balance,
        reason=terms.reason,
        in_difficulty=terms.in_difficulty,
        details=dump_reschedule(agreed),
    )
    return draft.add(movement)


@transaction.atomic
def reschedule_loan(*, order: Order, loan: Loan, terms: NewTerms, seen: int | None = None) -> Receipt:
    """`seen` is the loan's revision when the person looked at the preview."""
    draft = lock_loan(loan)
    order = replace(order, channel=Channel.NONE).asking("rescheduling", loan.pk, *astuple(terms))
    if receipt := already_posted(order):
        return receipt
    check_may_reschedule(order, terms)
    draft.check_unchanged(seen)
    change = stage_reschedule(draft, terms, Pricer())
    receipt = post_change(order, change)
    queue_papers([change])
    return receipt
