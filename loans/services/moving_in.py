"""Loans whose debt is given: brought in from another system, or restated because it came in wrong."""

from dataclasses import astuple, replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import require
from core.models import Role
from core.refusals import engine_refusals
from formulas.money import ZERO, add_up
from formulas.moving_in import Fitted, GivenDebt, fit
from formulas.rows import Shape
from formulas.schedule import Agreement
from formulas.storage import dump_schedule, load_terms
from formulas.terms import LateCharges, Origin
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_reason
from loans.booking.draft import Change, LoanDraft, lock_loan
from loans.booking.save import post_change
from loans.models import Loan, Movement
from loans.tasks import queue_papers
from products.pricing.offers import Offer

Kind = Movement.Kind


def stage_move_in(draft: LoanDraft, offer: Offer, *, is_refinanced: bool = False, grade: int = 0) -> Change:
    """`grade` is the class that a refinanced loan had in the earlier system."""
    movement = Movement(
        kind=Kind.MOVE_IN,
        value_date=offer.terms.opens_on,
        amount=offer.terms.amount,
        imported=True,
        in_difficulty=is_refinanced,
        details={"grade": grade} if is_refinanced else None,
    )
    return draft.sign(offer.terms, offer.schedule, movement)


def stage_earlier_write_off(draft: LoanDraft) -> Change:
    """For a loan that the earlier system had already written off."""
    standing = draft.standing
    return draft.add(
        Movement(kind=Kind.WRITE_OFF, value_date=standing.last_moved_on, amount=standing.balance, imported=True)
    )


def origin_on(loan: Loan, today: date, late_charges: tuple[LateCharges, ...]) -> Origin:
    """For a restatement, which keeps the amount and the day that were first lent."""
    first = load_terms(loan.terms)
    return replace(
        first.origin or Origin(today, first.amount, first.disbursed_on), opens_on=today, late_charges=late_charges
    )


def stage_restatement(
    draft: LoanDraft, debt: GivenDebt, rate: dict[str, Any], reason: str
) -> tuple[Change, Fitted | None]:
    """`rate` has a `tea` or a `tem`, or neither to keep the loan's. With no balance there is nothing to fit."""
    standing, loan = draft.standing, draft.loan
    if not loan.legacy_code:
        raise ValidationError(_("Only a loan that was imported can be restated."))
    if standing.written_off is not None:
        raise ValidationError(_("Loan %(number)s is written off. Reverse that first.") % {"number": loan.number})
    # An overpayment that only the replay of imported history found is no money of the client's.
    supposed = add_up(each.excess for each in draft.movements if each.imported or each.kind == Kind.RESTATEMENT)
    details: dict[str, Any] = {"not_overpaid": f"{max(ZERO, min(supposed, standing.owed_to_client)):f}"}
    fitted = None
    if debt.balance:
        like, unpaid = standing.state.terms, standing.state.rows[standing.state.cleared :]
        in_grace = sum(row.shape == Shape.INTEREST_ONLY and row.due_on >= debt.first_due_on for row in unpaid)
        debt = replace(debt, double_in=like.double_in, interest_only=in_grace)
        with engine_refusals():
            fitted = fit(replace(like, tariff=like.tariff.at_rate(**rate)), debt)
        schedule = fitted.schedule
        stated = Agreement(0, fitted.terms, schedule.tcea, schedule.tcem)
        details["schedule"] = dump_schedule(replace(schedule, agreements=(stated,)))
    elif standing.state.settled and not min(supposed, standing.owed_to_client):
        raise ValidationError({"balance": _("The loan already owes nothing.")})
    on = max(debt.origin.opens_on, standing.last_moved_on)
    movement = Movement(kind=Kind.RESTATEMENT, value_date=on, amount=debt.balance, reason=reason, details=details)
    return draft.add(movement), fitted


@transaction.atomic
def restate(
    *, order: Order, loan: Loan, debt: GivenDebt, rate: dict[str, Any], reason: str, seen: int | None = None
) -> Receipt:
    """Replace what an imported loan owes. The difference in principal goes to opening balances."""
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)
    draft = lock_loan(loan)
    # Without the origin's day, so that the form is the same request if it is sent again tomorrow.
    figures = (debt.balance, debt.installment, debt.count, debt.next_due_on, [astuple(row) for row in debt.rows])
    order = replace(order, channel=Channel.NONE).asking(
        "restatement", loan.pk, *figures, debt.origin.late_charges, rate
    )
    if receipt := already_posted(order):
        return receipt
    draft.check_unchanged(seen)
    change, _fitted = stage_restatement(draft, debt, rate, reason)
    receipt = post_change(order, change)
    queue_papers([change])
    return receipt
