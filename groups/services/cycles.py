"""A cycle, from its application to its disbursement. Each step is for every member or for none."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import LENDERS, require
from core.models import Staff
from formulas.storage import load_terms
from groups.booking.save import post_together
from groups.models import Cycle, Group, Share, Status
from groups.pricing import Ask, CycleOffer, CycleTerms, price_cycle, request_of
from groups.rows import Refusals
from groups.selectors import loans_of, lock_members, lock_shares, open_cycle_of, roster_of
from groups.services.roster import lock_group
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_backdate, check_may_post
from loans.booking.draft import Change, LoanDraft, load_histories
from loans.models import Loan
from loans.services.applications import build_loan, save_applications
from loans.services.approval import request_behind
from loans.services.decisions import approve_less, check_as_seen, decide, withdraw
from loans.services.disbursements import stage_as_approved
from loans.services.dossier import copy_dossier
from loans.tasks import queue_papers

# It is stored, and so it is in Spanish.
_EDITED = "Se reemplazó por una solicitud corregida."


def save_cycle(*, group: Group, key: str, loans: Sequence[Loan]) -> Cycle:
    """Make saved loans the shares of the group's next cycle, in the caller's transaction."""
    cycle = Cycle.objects.create(group=group, key=key, number=group.cycles.filter(rejected=False).count() + 1)
    offices = dict(roster_of(group).values_list("member", "office"))
    Share.objects.bulk_create(Share(cycle=cycle, loan=loan, office=offices.get(loan.member_id, "")) for loan in loans)
    return cycle


def _loans_asked(group: Group, key: str, terms: CycleTerms, asks: Sequence[Ask], own: Cycle | None) -> list[Loan]:
    offers = price_cycle(group, terms, asks, own=own).offers
    return [
        build_loan(
            key=f"{key}:{ask.member.pk}",
            member=ask.member,
            branch=group.branch,
            officer=group.officer,
            request=request_of(terms, ask),
            offer=offers[ask.member.pk],
        )
        for ask in asks
    ]


def _content(loans: Sequence[Loan]) -> dict[int, object]:
    return {loan.member_id: (loan.product_id, loan.terms) for loan in loans}


@transaction.atomic
def apply_for_cycle(
    *, staff: Staff, key: str, today: date, group: Group, terms: CycleTerms, asks: Sequence[Ask]
) -> Cycle:
    """Sending the same application twice, with its one-time key, gives the same cycle."""
    require(staff, *LENDERS)
    check_may_backdate(staff, terms.disbursed_on, today, "disbursed_on")
    group = lock_group(group)
    lock_members(ask.member.pk for ask in asks)
    earlier = Cycle.objects.filter(key=key).first()
    if not earlier and (cycle := open_cycle_of(group)):
        message = _("Cycle %(number)s is still open. A new one starts once it is paid off or rejected.")
        raise ValidationError(message % {"number": cycle.number})
    loans = _loans_asked(group, key, terms, asks, earlier)
    if earlier:
        if earlier.group_id != group.pk or _content(loans) != _content(list(loans_of(earlier))):
            message = _("This form was already sent with other details, and made %(cycle)s. Nothing new was saved.")
            raise ValidationError(message % {"cycle": earlier}, code="key_conflict")
        return earlier
    save_applications(staff=staff, loans=loans)
    return save_cycle(group=group, key=key, loans=loans)


def _check_status(loans: Sequence[Loan], *allowed: Loan.Status) -> None:
    if wrong := [loan for loan in loans if loan.status not in allowed]:
        message = _("This cannot be done now. The group loan's status is: %(status)s.")
        raise ValidationError(message % {"status": wrong[0].get_status_display()})


@transaction.atomic
def withdraw_cycle(*, staff: Staff, cycle: Cycle, now: datetime, reason: str) -> None:
    loans = [draft.loan for draft in lock_shares(cycle)]
    _check_status(loans, Status.APPLIED, Status.APPROVED)
    withdraw(staff=staff, loans=loans, now=now, reason=reason)
    Cycle.objects.filter(pk=cycle.pk).update(rejected=True)


@transaction.atomic
def edit_cycle(*, staff: Staff, key: str, today: date, now: datetime, cycle: Cycle, **asked: Any) -> Cycle:
    """Its members may change, so it is withdrawn and applied for anew. Each member keeps her dossier."""
    lock_group(cycle.group)
    is_new = not Cycle.objects.filter(key=key).exists()
    if is_new:
        withdraw_cycle(staff=staff, cycle=cycle, now=now, reason=_EDITED)
    edited = apply_for_cycle(staff=staff, key=key, today=today, group=cycle.group, **asked)
    earlier = {loan.member_id: loan for loan in loans_of(cycle)}
    handlers = {each for loan in earlier.values() for each in loan.handled_by}
    for loan in loans_of(edited):
        Loan.objects.filter(pk=loan.pk).update(handled_by=sorted({*handlers, *loan.handled_by}))
        if is_new and loan.member_id in earlier:
            copy_dossier(earlier[loan.member_id], loan, today, whole=True)
    return edited


@transaction.atomic
def decide_cycle(
    *,
    staff: Staff,
    cycle: Cycle,
    now: datetime,
    rejection: str | None = None,
    amounts: Mapping[int, Decimal | None] | None = None,
    seen: int | None = None,
) -> None:
    """Approve it, with lower `amounts` by member if given, or reject it with a reason, until it is disbursed."""
    loans = [draft.loan for draft in lock_shares(cycle)]
    _check_status(loans, Status.APPLIED, *([] if rejection is None else [Status.APPROVED]))
    check_as_seen(loans, seen)
    refusals = Refusals()
    for loan in loans:
        with refusals.of_row(loan.member_id, {"amount": "amount"}):
            approve_less(staff, loan, (amounts or {}).get(loan.member_id))
    refusals.raise_any()
    decide(staff=staff, loans=loans, now=now, rejection=rejection)
    if rejection is not None:
        cycle.rejected = True
        cycle.save(update_fields=["rejected"])


def stage_cycle(
    cycle: Cycle,
    drafts: Sequence[LoanDraft],
    on: date,
    first_due_on: date | None,
    *,
    channel: Channel,
    reason: str = "",
) -> tuple[CycleOffer, list[Change]]:
    """What was approved, priced again under the tariff and the caps of the day it is disbursed."""
    loans = [draft.loan for draft in drafts]
    _check_status(loans, Status.APPROVED)
    asked = load_terms(loans[0].terms)
    terms = CycleTerms(
        product=loans[0].product,
        currency=asked.currency,
        installments=asked.installments,
        disbursed_on=on,
        first_due_on=first_due_on,
        frequency=asked.tariff.frequency,
        interest_only=asked.interest_only,
    )
    asks = [Ask(loan.member, loan.amount.amount, loan.tea, covers=request_behind(loan).covers) for loan in loans]
    try:
        plan = price_cycle(cycle.group, terms, asks, taken=[Status.ACTIVE], own=cycle)
    except ValidationError as refusal:
        raise _with_names(refusal, loans) from refusal
    priced = [(draft, plan.offers[draft.loan.member_id]) for draft in drafts]
    return plan, stage_as_approved(priced, channel=channel, reason=reason)


def _with_names(refusal: ValidationError, loans: Sequence[Loan]) -> ValidationError:
    """A disbursement has no rows to mark, so a refusal says whose share it is about."""
    names = {str(loan.member_id): loan.member.name for loan in loans}
    named = {}
    for field, messages in refusal.message_dict.items():
        name = names.get(field.partition("-")[2])
        named[field] = [f"{name}: {message}" for message in messages] if name else messages
    return ValidationError(named)


@transaction.atomic
def disburse_cycle(
    *, order: Order, cycle: Cycle, disbursed_on: date, first_due_on: date | None = None, reason: str = ""
) -> Receipt:
    drafts = lock_shares(cycle)
    order = order.asking("group disbursement", cycle.pk, disbursed_on, first_due_on)
    if receipt := already_posted(order):
        return receipt
    check_may_post(order, Receipt.Kind.DISBURSEMENT, cycle, disbursed_on, reason, field="disbursed_on")
    lock_members(draft.loan.member_id for draft in drafts)
    load_histories(drafts)
    _plan, changes = stage_cycle(cycle, drafts, disbursed_on, first_due_on, channel=order.channel, reason=reason)
    receipt = post_together(order, cycle, drafts, changes)
    queue_papers(changes)
    return receipt
