"""Take the members' payments together: an ordinary meeting, a prepayment or the payoff."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from groups.models import Cover, Cycle
from groups.queries import lock_shares
from groups.receipts import post_together
from groups.rows import Refusals, row_field
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted
from loans.book import Book, Change, load_histories
from loans.papers import queue_papers
from loans.payments import Tender, check_choice_asked, check_may_post, check_within, stage_payment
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
    intent: str = ""
    reduce: str | None = ""
    reason: str = ""


class Staged(NamedTuple):
    changes: list[Change]
    covers: list[Cover]


def revision_of(books: Sequence[Book]) -> int:
    """Rises with every movement of any share."""
    return sum(book.revision for book in books)


def _cover(paid: Paid, change: Change, payer: Member | None) -> Cover:
    taken = change.movement.amount
    if payer is None or payer.pk == paid.member_id:
        raise ValidationError({row_field("covered_by", paid.member_id): _("Choose another member of this cycle.")})
    if paid.covered is not None:
        check_within(paid.covered, taken, change.book.loan, row_field("covered", paid.member_id))
    return Cover(movement=change.movement, paid_by=payer, amount=paid.covered or taken)


def stage_takings(books: Sequence[Book], takings: Takings, *, channel: Channel, itf_rate: Decimal) -> Staged:
    """Work every payment out in memory, or refuse with every bad row at once."""
    by_member = {book.loan.member_id: book for book in books}
    members = {book.loan.member_id: book.loan.member for book in books}
    asked = {name: getattr(takings, name) for name in ("on", "intent", "reduce", "reason")}
    staged, refusals = Staged([], []), Refusals()
    for paid in takings.payments:
        with refusals.of_row(paid.member_id, OWN_CELLS):
            if (book := by_member.pop(paid.member_id, None)) is None:
                raise ValidationError(_("This member is listed twice, or has no share in this cycle."))
            if paid.amount:
                change = stage_payment(book, Tender(amount=paid.amount, **asked), channel=channel, itf_rate=itf_rate)
                staged.changes.append(change)
                if paid.covered_by is not None:
                    staged.covers.append(_cover(paid, change, members.get(paid.covered_by)))
            elif paid.covered_by is not None:
                raise ValidationError(_("Enter all that goes to this loan, including what the other member puts in."))
    refusals.raise_any()
    if not staged.changes:
        raise ValidationError(_("Enter what at least one member pays."), code="empty")
    return staged


@transaction.atomic
def hold_meeting(*, order: Order, cycle: Cycle, takings: Takings, seen: int | None = None) -> Receipt:
    """`seen` is `revision_of` the shares when the person looked at the preview."""
    books = lock_shares(cycle)
    fingerprint = order.fingerprint("group payment", cycle.pk, *astuple(takings))
    if receipt := already_posted(order, fingerprint):
        return receipt
    check_may_post(order, takings.on, takings.reason)
    if seen is not None and seen != revision_of(books):
        message = _(
            "Someone else has just changed a loan of this group, so nothing was posted. "
            "Check the new figures, and confirm again if they are right."
        )
        raise ValidationError(message, code="stale")
    load_histories(books)
    changes, covers = stage_takings(books, takings, channel=order.channel, itf_rate=itf_rate_on(takings.on))
    check_choice_asked(takings.reduce, changes)
    receipt = post_together(order, fingerprint, cycle, books, changes, covers)
    queue_papers(changes)
    return receipt
