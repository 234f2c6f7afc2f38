"""What a meeting or a disbursement would post. They run the services' own staging, and save nothing."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.refusals import problem_text
from formulas.events import Outcome
from formulas.money import add_up
from formulas.position import PrepaymentOption
from formulas.state import NOTHING
from groups.booking.receipt_lines import receipt_kind_of, total_of
from groups.dues import dues_of
from groups.models import Cycle
from groups.pricing import CycleOffer
from groups.schedules import group_options
from groups.selectors import loans_of
from groups.services.cycles import stage_cycle
from groups.services.rescheduling import stage_group_reschedule
from ledger.cash import in_cash
from ledger.models import Channel
from ledger.posting import ReceiptLine
from loans.booking.draft import Change, LoanDraft
from loans.booking.receipt_lines import LATE_PARTS
from loans.comparison import SideBySide, compare_schedules
from loans.models import Loan, Movement
from loans.services.approval import changes_since_approval
from loans.services.rescheduling import NewTerms


class MemberPreview(NamedTuple):
    """As in `PaymentPreview`. `left` is what she would still have due."""

    movement: Movement
    outcome: Outcome
    left: Decimal
    why_ordinary: str | None
    not_taken: Decimal


def preview_member(change: Change, offered: Decimal) -> MemberPreview:
    outcome, movement = change.outcome, change.movement
    assert outcome is not None
    left = dues_of(change.draft, movement.value_date, movement.itf_rate).due.total
    why_ordinary = problem_text(outcome.note) if outcome.note else None
    return MemberPreview(movement, outcome, left, why_ordinary, offered - movement.amount)


class MeetingPreview(NamedTuple):
    kind: StrOrPromise
    payers: int
    items: list[ReceiptLine]
    total: Decimal
    large_advance: bool
    corrected: int
    options: list[PrepaymentOption]


def preview_meeting(drafts: Sequence[LoanDraft], changes: Sequence[Change], saved: Decimal) -> MeetingPreview:
    """`changes` come from `stage_takings`."""
    outcomes = [change.outcome for change in changes if change.outcome]
    parts = sum((outcome.shown[0] for outcome in outcomes), NOTHING)
    figures: list[tuple[StrOrPromise, Decimal]] = [
        *((label, getattr(parts, part)) for part, label in LATE_PARTS.items()),
        (_("Compensatory interest"), parts.interest),
        (_("Insurance and fees"), parts.charges),
        (_("Principal"), parts.principal),
        (_("Less: already paid ahead"), -add_up(outcome.shown[1].total for outcome in outcomes)),
        (_("Overpaid, held for the client"), add_up(outcome.excess for outcome in outcomes)),
        ("ITF", add_up(outcome.itf for outcome in outcomes)),
        (_("Savings"), saved),
    ]
    return MeetingPreview(
        kind=receipt_kind_of(changes).label,
        payers=len(changes),
        items=[ReceiptLine(label, amount) for label, amount in figures if amount],
        total=total_of(changes) + saved,
        large_advance=any(outcome.large_advance for outcome in outcomes),
        corrected=sum(len(change.corrected) for change in changes),
        options=group_options(drafts, changes, changes[0].movement.value_date),
    )


class CyclePreview(NamedTuple):
    """`shares` has each member's loan, its disbursement, and what she is handed."""

    plan: CycleOffer
    shares: list[tuple[Loan, Movement, Decimal]]
    total: Decimal
    shifts: list[str]


def preview_cycle(cycle: Cycle, on: date, first_due_on: date | None, channel: Channel) -> CyclePreview:
    drafts = [LoanDraft(loan) for loan in loans_of(cycle)]
    approved = copy(drafts[0].loan)
    plan, changes = stage_cycle(cycle, drafts, on, first_due_on, channel=channel)
    shifts = list(changes_since_approval(approved, plan.offers[approved.member_id]))
    shares = []
    for change in changes:
        handed = in_cash(change.money, change.draft.loan.currency).handled if channel == Channel.CASH else change.money
        shares.append((change.draft.loan, change.movement, -handed))
    return CyclePreview(plan, shares, add_up(handed for _loan, _movement, handed in shares), shifts)


def preview_group_reschedule(cycle: Cycle, drafts: Sequence[LoanDraft], terms: NewTerms) -> SideBySide:
    return compare_schedules(drafts[0].loan, stage_group_reschedule(cycle, drafts, terms))
