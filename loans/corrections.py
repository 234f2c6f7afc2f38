"""What a supervisor can do to put a loan right, and the money that follows a write-off or an overpayment."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.roles import Role
from formulas.money import ZERO, itf
from formulas.position import due
from formulas.quotes import payoff
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_reason, check_value_date
from ledger.posting import post_reversal
from ledger.reversal import already_reversed, reversal_fingerprint
from loans.book import Book, Change, load_histories, lock_book, lock_books
from loans.models import Loan, Movement
from loans.payments import check_within, payable_state
from loans.posting import post_one, save_changes
from loans.standing import Standing
from products.pricing.taxes import itf_rate_on

Kind = Movement.Kind


@transaction.atomic
def _post(order: Order, loan: Loan, asked: tuple[object, ...], movement_for: Callable[[Book], Movement]) -> Receipt:
    book = lock_book(loan)
    fingerprint = order.fingerprint(loan.pk, *asked)
    return already_posted(order, fingerprint) or post_one(order, fingerprint, book.add(movement_for(book)))


def waive_late_charges(*, order: Order, loan: Loan, on: date, reason: str, amount: Decimal | None = None) -> Receipt:
    """Forgive the late charges accrued to a day, oldest first: all of them, or up to an amount."""
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)
    check_value_date(order, on)

    def waiver(book: Book) -> Movement:
        accrued = due(payable_state(book, on), on).late_charges
        if not accrued:
            raise ValidationError({"on": _("The loan has no late charges on that day.")})
        forgiven = accrued if amount is None else amount
        check_within(forgiven, accrued, loan)
        return Movement(kind=Kind.WAIVER, value_date=on, amount=forgiven, reason=reason)

    return _post(replace(order, channel=Channel.NONE), loan, (Kind.WAIVER, on, amount), waiver)


def write_off(*, order: Order, loan: Loan, reason: str) -> Receipt:
    """Take the loan out of the portfolio. The client still owes it, and it stops growing."""
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)

    def loss(book: Book) -> Movement:
        if book.standing.status != Loan.Status.ACTIVE:
            raise ValidationError(_("Only a live loan can be written off."))
        on = max(order.today, book.standing.last_moved_on)
        return Movement(kind=Kind.WRITE_OFF, value_date=on, amount=book.standing.balance, reason=reason)

    return _post(replace(order, channel=Channel.NONE), loan, (Kind.WRITE_OFF,), loss)


def left_to_recover(standing: Standing) -> Decimal:
    """All that was owed on the day of the write-off, less what has come in since."""
    if standing.written_off is None or standing.closed_on is None:
        return ZERO
    return max(ZERO, payoff(standing.state, standing.closed_on).total - standing.recovered)


def record_recovery(*, order: Order, loan: Loan, amount: Decimal) -> Receipt:
    require(order.staff, *COUNTER)

    def recovery(book: Book) -> Movement:
        standing = book.standing
        if standing.written_off is None:
            raise ValidationError(_("Only a loan that is written off takes recoveries."))
        check_within(amount, left_to_recover(standing), loan)
        rate = standing.state.terms.tax_rate(itf_rate_on(order.today))
        on = max(order.today, standing.last_moved_on)
        return Movement(kind=Kind.RECOVERY, value_date=on, amount=amount, itf=itf(amount, rate), itf_rate=rate)

    return _post(order, loan, (Kind.RECOVERY, amount), recovery)


def refund_overpayment(*, order: Order, loan: Loan) -> Receipt:
    require(order.staff, *COUNTER)

    def refund(book: Book) -> Movement:
        if not book.standing.owed_to_client:
            raise ValidationError(_("Nothing is owed to the client on this loan."))
        return Movement(kind=Kind.REFUND, value_date=order.today, amount=book.standing.owed_to_client)

    return _post(order, loan, (Kind.REFUND,), refund)


def _stage_reversal(book: Book, sequence: int) -> Change:
    movement = next(each for each in book.movements if each.sequence == sequence)
    values = {"number": book.loan.number}
    if movement.kind == Kind.DISBURSEMENT and len(book.movements) > 1:
        raise ValidationError(_("Loan %(number)s has later movements. Reverse those first.") % values)
    if movement.kind == Kind.WRITE_OFF and book.standing.recovered:
        raise ValidationError(_("Loan %(number)s has recoveries. Reverse those first.") % values)
    return book.remove(movement)


@transaction.atomic
def reverse_movements(*, order: Order, receipt: Receipt, reason: str) -> Receipt:
    """Undo every loan movement on a receipt, and replay each loan. Call `ledger.reversal.reverse_receipt`."""
    places = list(receipt.loan_movements.order_by("loan", "-sequence").values_list("loan", "sequence"))
    books = lock_books({loan_id for loan_id, _sequence in places})
    if repeated := already_reversed(order, receipt):
        return repeated
    load_histories(books.values())
    changes = [_stage_reversal(books[loan_id], sequence) for loan_id, sequence in places]
    reversal = post_reversal(
        order=order,
        fingerprint=reversal_fingerprint(order, receipt),
        original=receipt,
        lines=[line for change in changes for line in change.lines],
        reason=reason,
    )
    save_changes([(change, reversal) for change in changes], reason)
    return reversal
