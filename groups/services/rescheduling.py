"""Move every live share of a cycle to one new term, first date or rate."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from groups.booking.save import post_together
from groups.models import Cycle, Status
from groups.selectors import lock_shares
from groups.services.meetings import check_unchanged
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted
from loans.booking.draft import Change, LoanDraft, load_histories
from loans.services.rescheduling import NewTerms, check_may_reschedule, stage_reschedule
from loans.tasks import queue_papers
from products.pricing.offers import Pricer


def _on_meeting_days(cycle: Cycle, frequency: int | str, terms: NewTerms) -> NewTerms:
    """With no first date, a loan that is paid in whole weeks starts at the first meeting after one period."""
    if terms.first_due_on or not isinstance(frequency, int) or frequency % 7:
        return terms
    days = frequency + (cycle.group.meeting_day - terms.on.weekday()) % 7
    return replace(terms, first_due_on=terms.on + timedelta(days))


def stage_group_reschedule(cycle: Cycle, drafts: Sequence[LoanDraft], terms: NewTerms) -> list[Change]:
    live = [draft for draft in drafts if draft.loan.status == Status.ACTIVE]
    if not live:
        raise ValidationError(_("The group has no instalments left to pay."))
    terms, pricer = _on_meeting_days(cycle, live[0].standing.state.terms.tariff.frequency, terms), Pricer()
    changes = []
    for draft in live:
        try:
            changes.append(stage_reschedule(draft, terms, pricer))
        except ValidationError as refusal:
            name, found = draft.loan.member.name, ValidationError(refusal.update_error_dict({})).message_dict
            named = {field: [f"{name}: {text}" for text in texts] for field, texts in found.items()}
            raise ValidationError(named) from refusal
    return changes


@transaction.atomic
def reschedule_cycle(*, order: Order, cycle: Cycle, terms: NewTerms, seen: int | None = None) -> Receipt:
    """`seen` is the sum of the shares' revisions when the person looked at the preview."""
    drafts = lock_shares(cycle)
    order = replace(order, channel=Channel.NONE).asking("group rescheduling", cycle.pk, *astuple(terms))
    if receipt := already_posted(order):
        return receipt
    check_may_reschedule(order, terms)
    check_unchanged(drafts, seen)
    load_histories(drafts)
    changes = stage_group_reschedule(cycle, drafts, terms)
    receipt = post_together(order, cycle, drafts, changes)
    queue_papers(changes)
    return receipt
