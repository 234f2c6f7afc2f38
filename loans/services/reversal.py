"""Reverse a receipt: each loan on it is replayed without its movement, and the differences are posted."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import post, reversal_of
from ledger.reversal import already_reversed
from loans.booking.draft import Change, LoanDraft, load_histories, lock_loans
from loans.booking.save import save_changes
from loans.models import Movement


def _stage_reversal(draft: LoanDraft, sequence: int) -> Change:
    movement = next(each for each in draft.movements if each.sequence == sequence)
    values = {"number": draft.loan.number}
    if movement.kind == Movement.Kind.DISBURSEMENT and len(draft.movements) > 1:
        raise ValidationError(_("Loan %(number)s has later movements. Reverse those first.") % values)
    if movement.kind == Movement.Kind.WRITE_OFF and draft.standing.recovered:
        raise ValidationError(_("Loan %(number)s has recoveries. Reverse those first.") % values)
    return draft.remove(movement)


@transaction.atomic
def reverse_movements(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Reach it through `ledger.reversal.reverse_receipt`, which checks who asks."""
    places = list(receipt.loan_movements.order_by("loan", "-sequence").values_list("loan", "sequence"))
    drafts = lock_loans({loan_id for loan_id, _sequence in places})
    if repeated := already_reversed(order, receipt):
        return repeated
    load_histories(drafts.values())
    changes = [_stage_reversal(drafts[loan_id], sequence) for loan_id, sequence in places]
    lines = [line for change in changes for line in change.lines]
    reversal = post(reversal_of(receipt, order=order, lines=lines, reason=reason))
    save_changes([(change, reversal) for change in changes], reason)
    return reversal
