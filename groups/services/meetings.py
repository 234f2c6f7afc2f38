"""Take the members' payments together: an ordinary meeting, a prepayment or the payoff."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.money import format_money
from formulas.events import Intent, Reduction
from groups.booking.receipt_lines import total_of
from groups.booking.save import post_together
from groups.models import Attendance, Cover, Cycle
from groups.rows import Refusals, row_field
from groups.selectors import lock_shares
from groups.services.saving import collected, deposit_savings
from ledger.cash import in_cash
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_post
from loans.booking.draft import Change, LoanDraft, load_histories
from loans.models import Loan
from loans.services.confirmations import confirm_amounts, confirm_recasts, hear_later_choice
from loans.services.payments import Tender, check_choice_asked, check_within, stage_payment
from loans.tasks import queue_papers
from members.models import Member
from products.pricing.taxes import itf_rate_on

OWN_CELLS = dict.fromkeys(("amount", NON_FIELD_ERRORS), "amount")


class Paid(NamedTuple):
    """What goes to one member's loan, without the ITF. Another member may have put in `covered`, or all of it."""

    member_id: int
    amount: Decimal
    covered_by: int | None = None
    covered: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Takings:
    """`intent`, `reduce` and `reason` are those of a `Tender`, and hold for every payment."""

    on: date
    payments: tuple[Paid, ...]
    intent: Intent | Literal[""] = ""
    reduce: Reduction | Literal[""] | None = ""
    reason: str = ""


class Staged(NamedTuple):
    changes: list[Change]
    covers: list[Cover]


def revision_of(drafts: Sequence[LoanDraft]) -> int:
    """A number that changes whenever any member's loan does."""
    return sum(draft.revision for draft in drafts)


def check_unchanged(drafts: Sequence[LoanDraft], seen: int | None) -> None:
    if seen is not None and seen != revision_of(drafts):
        message = _(
            "Someone else has just changed a loan of this group, so nothing was posted. "
            "Check the new figures, and confirm again if they are right."
        )
        raise ValidationError(message, code="stale")


def _cover(paid: Paid, change: Change, payer: Member | None) -> Cover:
    taken = change.movement.amount
    if payer is None or payer.pk == paid.member_id:
        raise ValidationError({row_field("covered_by", paid.member_id): _("Choose another member of this cycle.")})
    if paid.covered is not None:
        check_within(paid.covered, taken, change.draft.loan, row_field("covered", paid.member_id))
    return Cover(movement=change.movement, paid_by=payer, amount=paid.covered or taken)


def stage_takings(drafts: Sequence[LoanDraft], takings: Takings, *, channel: Channel, itf_rate: Decimal) -> Staged:
    """Work every payment out in memory, or refuse with every bad row at once."""
    by_member = {draft.loan.member_id: draft for draft in drafts}
    members = {draft.loan.member_id: draft.loan.member for draft in drafts}
    asked = {name: getattr(takings, name) for name in ("on", "intent", "reduce", "reason")}
    staged, refusals = Staged([], []), Refusals()
    for paid in takings.payments:
        with refusals.of_row(paid.member_id, OWN_CELLS):
            if (draft := by_member.pop(paid.member_id, None)) is None:
                raise ValidationError(_("This member is listed twice, or has no share in this cycle."))
            if paid.amount:
                change = stage_payment(draft, Tender(amount=paid.amount, **asked), channel=channel, itf_rate=itf_rate)
                staged.changes.append(change)
                if paid.covered_by is not None:
                    staged.covers.append(_cover(paid, change, members.get(paid.covered_by)))
            elif paid.covered_by is not None:
                raise ValidationError(_("Enter all that goes to this loan, including what the other member puts in."))
    refusals.raise_any()
    if not staged.changes:
        raise ValidationError(_("Enter what at least one member pays."), code="empty")
    return staged


def _record_attendance(cycle: Cycle, drafts: Sequence[LoanDraft], on: date, absent: Collection[int]) -> None:
    """A payment that someone brings on another day is no meeting."""
    is_due_date = any(row.due_on == on for row in drafts[0].standing.state.rows)
    if absent or is_due_date or on.weekday() == cycle.group.meeting_day:
        cycle.attendance.filter(day=on).delete()
        members = [draft.loan.member_id for draft in drafts]
        Attendance.objects.bulk_create(
            Attendance(cycle=cycle, day=on, member_id=each, was_absent=each in absent) for each in members
        )


def _take_savings(
    order: Order, loans: Sequence[Loan], takings: Takings, savings: Mapping[int, Decimal], total: Decimal
) -> tuple[Order, list[str]]:
    """Gives the order for the instalments, with the cash that is left, and a note for their receipt."""
    currency = loans[0].currency
    saved = collected(savings, currency, order.channel)
    if order.channel == Channel.CASH:
        in_cash(total + saved, currency, order.tendered)  # It refuses too little cash for both.
    deposits = deposit_savings(order, loans, savings, takings.on, takings.reason)
    listed = "; ".join(f"{each.holder}, {format_money(each.amount, currency)} ({each.number})" for each in deposits)
    note = f"Además se recibió {format_money(saved, currency)} de ahorros, con sus propios comprobantes: {listed}."
    if order.channel == Channel.CASH and order.tendered:
        note += f" El grupo entregó {format_money(order.tendered, currency)} en efectivo; aquí figura sin los ahorros."
    return replace(order, tendered=order.tendered and order.tendered - saved, other_cash=saved), [note]


@transaction.atomic
def hold_meeting(
    *,
    order: Order,
    cycle: Cycle,
    takings: Takings,
    seen: int | None = None,
    savings: Mapping[int, Decimal] | None = None,
    absent: Collection[int] = (),
) -> Receipt:
    """`seen` is `revision_of` the shares when the person looked at the preview. The last two are by member."""
    drafts = lock_shares(cycle)
    order = order.asking("group payment", cycle.pk, *astuple(takings), *sorted((savings or {}).items()))
    if receipt := already_posted(order):
        return receipt
    check_may_post(order, Receipt.Kind.PAYMENT, cycle, takings.on, takings.reason)
    check_unchanged(drafts, seen)
    load_histories(drafts)
    hear_later_choice(order, drafts)
    changes, covers = stage_takings(drafts, takings, channel=order.channel, itf_rate=itf_rate_on(takings.on))
    check_choice_asked(takings.reduce, changes)
    typed = {paid.member_id: paid.amount for paid in takings.payments}
    confirm_amounts(order, takings.intent, [(change, typed[change.draft.loan.member_id]) for change in changes])
    confirm_recasts(order, changes)
    notes: list[str] = []
    if savings:
        order, notes = _take_savings(order, [draft.loan for draft in drafts], takings, savings, total_of(changes))
    receipt = post_together(order, cycle, drafts, changes, covers, notes)
    _record_attendance(cycle, drafts, takings.on, absent)
    queue_papers(changes)
    return receipt
