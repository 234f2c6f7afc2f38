"""Reverse a receipt: each loan on it is replayed without its movement, and the differences are posted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.confirming import confirm
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import post_all, reversal_of
from ledger.reversal import already_reversed
from loans.booking.draft import Change, LoanDraft, load_histories, lock_loans
from loans.booking.receipt_lines import recast_notes
from loans.booking.save import save_changes
from loans.models import Collateral, Loan, Movement
from loans.selectors import pledgeable_for
from loans.services.confirmations import confirm_recasts, hear_later_choice
from loans.services.excusing import excuse_dues


def stage_reversal(draft: LoanDraft, sequence: int) -> Change:
    movement = next(each for each in draft.movements if each.sequence == sequence)
    values = {"number": draft.loan.number}
    if movement.kind in Movement.OPENINGS and len(draft.movements) > 1:
        raise ValidationError(_("Loan %(number)s has later movements. Reverse those first.") % values)
    if movement.kind == Movement.Kind.WRITE_OFF and draft.standing.recovered:
        raise ValidationError(_("Loan %(number)s has recoveries. Reverse those first.") % values)
    return draft.remove(movement)


def annul(loan_ids: Sequence[int], order: Order, reason: str) -> None:
    """For imported loans whose opening has been reversed. Nobody can disburse them, and their codes are free again."""
    Loan.objects.filter(pk__in=loan_ids).update(
        status=Loan.Status.REJECTED, legacy_code="", decided_by=order.staff, rejection_reason=reason
    )


def reverse_all(asked: Sequence[tuple[Order, Receipt]], drafts: Mapping[int, LoanDraft], reason: str) -> list[Receipt]:
    """In the order given, on drafts that the caller has locked, in a fixed number of queries."""
    load_histories(drafts.values())
    hear_later_choice(asked[0][0], drafts.values())
    places = defaultdict(list)
    movements = Movement.objects.filter(receipt__in=[receipt for _order, receipt in asked])
    for receipt_id, *place in movements.order_by("loan", "-sequence").values_list("receipt", "loan", "sequence"):
        places[receipt_id].append(place)
    staged = [[stage_reversal(drafts[pk], sequence) for pk, sequence in places[each.pk]] for _order, each in asked]
    confirm_recasts(asked[0][0], [change for changes in staged for change in changes])
    reversals = post_all(
        [
            reversal_of(
                receipt,
                order=order,
                lines=[line for each in changes for line in each.lines],
                reason=reason,
                notes=list(recast_notes(changes)),
            )
            for (order, receipt), changes in zip(asked, staged, strict=True)
        ]
    )
    posted = [(change, reversal) for changes, reversal in zip(staged, reversals, strict=True) for change in changes]
    save_changes(posted, reason)
    if moved_in := [each.draft.loan.pk for each, _reversal in posted if each.movement.kind == Movement.Kind.MOVE_IN]:
        annul(moved_in, asked[0][0], reason)
    excuse_dues(list(drafts))
    return reversals


def _confirm_lost_pledges(order: Order, paid_off: Sequence[Loan]) -> None:
    pledges = Collateral.objects.filter(loan__in=paid_off, released_on=None).exclude(contract="").select_related("loan")
    if gone := [each.contract for each in pledges if each.contract not in pledgeable_for(each.loan)]:
        question = _("The deposit that backed this loan (%(numbers)s) has been paid out, and no longer covers it.")
        confirm(order.confirmed, "lost-pledge", question % {"numbers": ", ".join(gone)}, _("I have seen it. Go ahead."))


@transaction.atomic
def reverse_movements(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Reach it through `ledger.reversal.reverse_receipt`, which checks who asks."""
    drafts = lock_loans(receipt.loan_movements.values_list("loan", flat=True))
    if repeated := already_reversed(order, receipt):
        return repeated
    _confirm_lost_pledges(order, [draft.loan for draft in drafts.values() if draft.loan.status == Loan.Status.PAID])
    return reverse_all([(order, receipt)], drafts, reason)[0]
