"""Hand the money over, and freeze the terms."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from core.models import Controls, Staff
from formulas.money import ZERO, itf
from ledger.contracts import departures
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_post
from loans.booking.draft import Change, LoanDraft, lock_loans
from loans.booking.save import post_renewal
from loans.models import Loan, Movement
from loans.notes import Notes
from loans.services.approval import check_adult, check_as_approved, request_behind
from loans.services.decisions import check_individual
from loans.services.renewals import refinancing_details, stage_payoffs
from loans.tasks import queue_papers
from products.pricing.offers import Offer, Pricer


def offer_on(loan: Loan, on: date, first_due_on: date | None, pricer: Pricer | None = None) -> Offer:
    """What was approved, priced again under the tariff and the caps of the day it is disbursed."""
    return (pricer or Pricer()).price(request_behind(loan, disbursed_on=on, first_due_on=first_due_on))


def _check_approved(loan: Loan) -> None:
    if loan.status != Loan.Status.APPROVED:
        message = _("Loan %(number)s cannot be disbursed. Its status is: %(status)s.")
        raise ValidationError(message % {"number": loan.number, "status": loan.get_status_display()})


def stage_renewal(
    draft: LoanDraft, offer: Offer, earlier: Sequence[LoanDraft], *, channel: Channel, reason: str = ""
) -> tuple[Change, list[Change]]:
    """The disbursement, and the payoffs that come out of it, if there are any."""
    _check_approved(draft.loan)
    payoffs = stage_payoffs(offer.terms, earlier)
    (change,) = stage_as_approved([(draft, offer)], channel=channel, reason=reason)
    if draft.loan.refinancing_reason:
        change.movement.details = {**(change.movement.details or {}), **refinancing_details(payoffs)}
    return change, payoffs


def stage_as_approved(priced: Sequence[tuple[LoanDraft, Offer]], *, channel: Channel, reason: str = "") -> list[Change]:
    """Disbursements at the counter. Each keeps the words and the signers of its promissory note."""
    if gone := departures([draft.loan.member_id for draft, _offer in priced]):
        raise ValidationError([each.text for each in gone.values()])
    controls, changes = Controls.current(), []
    notes = Notes([draft.loan for draft, _offer in priced], controls)
    for draft, offer in priced:
        check_adult(draft.loan.member, offer.terms.disbursed_on, NON_FIELD_ERRORS)
        check_as_approved(draft.loan, offer, controls)
        changes.append(stage_disbursement(draft, offer, channel=channel, reason=reason))
        changes[-1].movement.details = {"note": notes.of(draft.loan, offer)}
    return changes


def stage_disbursement(draft: LoanDraft, offer: Offer, *, channel: Channel, reason: str = "") -> Change:
    loan, terms = draft.loan, offer.terms
    _check_approved(loan)
    loan.version, loan.disbursed_on = offer.version, terms.disbursed_on
    imported = channel == Channel.OPENING
    itf_rate = ZERO if imported else terms.tax_rate()
    movement = Movement(
        kind=Movement.Kind.DISBURSEMENT,
        value_date=terms.disbursed_on,
        amount=terms.principal,
        itf=itf(terms.principal, itf_rate),
        itf_rate=itf_rate,
        reason=reason,
        imported=imported,
        in_difficulty=bool(loan.refinancing_reason),
    )
    return draft.sign(terms, offer.schedule, movement)


@transaction.atomic
def disburse(
    *, order: Order, loan: Loan, disbursed_on: date, first_due_on: date | None = None, reason: str = ""
) -> Receipt:
    check_individual(loan)
    drafts = lock_loans([loan.pk, *loan.renewals.values_list("earlier", flat=True)])
    draft = drafts.pop(loan.pk)
    order = order.asking("disbursement", loan.pk, disbursed_on, first_due_on)
    if receipt := already_posted(order):
        return receipt
    check_may_post(order, Receipt.Kind.DISBURSEMENT, draft.loan, disbursed_on, reason, field="disbursed_on")
    offer = offer_on(draft.loan, disbursed_on, first_due_on)
    change, payoffs = stage_renewal(draft, offer, list(drafts.values()), channel=order.channel, reason=reason)
    receipt = post_renewal(order, change, payoffs)
    queue_papers([change, *payoffs])
    return receipt


def disbursement_day(loan: Loan, staff: Staff, today: date) -> date:
    """A supervisor who applied with a past date means that date. Otherwise the money goes out today."""
    was_past = loan.disbursed_on < timezone.localdate(loan.applied_at)
    return loan.disbursed_on if was_past and staff.is_supervisor else today
