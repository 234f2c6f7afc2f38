"""Post many members' movements with one receipt and one journal entry."""

from collections.abc import Sequence

from django.utils import translation
from django_stubs_ext import StrOrPromise

from groups.booking.receipt_lines import item_of, notes_of, receipt_kind_of, total_of
from groups.models import Cover, Cycle
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import Posting, post
from loans.booking.draft import Change, LoanDraft
from loans.booking.save import save_changes


def post_together(
    order: Order,
    cycle: Cycle,
    drafts: Sequence[LoanDraft],
    changes: Sequence[Change],
    covers: Sequence[Cover] = (),
    more_notes: Sequence[StrOrPromise] = (),
) -> Receipt:
    """`drafts` are all the cycle's, and `changes` were staged on some of them for one day."""
    with translation.override("es"):
        holder, notes = str(cycle), [*notes_of(drafts, changes, covers), *map(str, more_notes)]
        items = [item_of(change, is_cash=order.channel == Channel.CASH) for change in changes]
    receipt = post(
        Posting(
            order=order,
            kind=receipt_kind_of(changes),
            value_date=changes[0].movement.value_date,
            currency=drafts[0].loan.currency,
            amount=total_of(changes),
            lines=[line for change in changes for line in change.lines],
            subject=cycle,
            contract=cycle.contract,
            holder=holder,
            items=items,
            notes=notes,
            shares=[change.money for change in changes if change.money < 0],
        )
    )
    save_changes([(change, receipt) for change in changes])
    Cover.objects.bulk_create(covers)
    return receipt
