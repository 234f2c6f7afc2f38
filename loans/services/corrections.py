"""What a supervisor can do to put a loan right, and the money that follows a write-off or an overpayment."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.models import Authorization, Role
from formulas.money import itf
from formulas.position import due
from ledger.cash import check_a_coin_moves
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_may_post, check_reason, use_grant_for
from loans.booking.draft import LoanDraft, lock_loan
from loans.booking.save import post_change
from loans.models import Loan, Movement
from loans.services.confirmations import confirm_recasts, hear_later_choice
from loans.services.payments import check_within, payable_state
from loans.tasks import queue_papers
from products.pricing.taxes import itf_rate_on

Kind = Movement.Kind


@transaction.atomic
def _post(
    order: Order, loan: Loan, asked: tuple[object, ...], movement_for: Callable[[LoanDraft], Movement]
) -> Receipt:
    draft = lock_loan(loan)
    order = order.asking(loan.pk, *asked)
    if receipt := already_posted(order):
        return receipt
    hear_later_choice(order, [draft])
    change = draft.add(movement_for(draft))
    confirm_recasts(order, [change])
    if change.movement.kind == Kind.REFUND and any(each.imported and each.excess for each in draft.movements):
        why = _("This overpayment comes from imported history, so refunding it needs a supervisor.")
        use_grant_for(order, Authorization.Kind.PAYING_OUT, draft.loan, why)
    receipt = post_change(order, change)
    queue_papers([change])
    return receipt


def waive_late_charges(*, order: Order, loan: Loan, on: date, reason: str, amount: Decimal | None = None) -> Receipt:
    """Forgive the late charges accrued to a day, oldest first: all of them, or up to an amount."""
    require(order.staff, Role.SUPERVISOR)
    check_reason(reason)
    check_may_post(order, Receipt.Kind.WAIVER, loan, on, reason)

    def waiver(draft: LoanDraft) -> Movement:
        accrued = due(payable_state(draft, on), on).late_charges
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

    def loss(draft: LoanDraft) -> Movement:
        if draft.standing.status != Loan.Status.ACTIVE:
            raise ValidationError(_("Only a live loan can be written off."))
        on = max(order.today, draft.standing.last_moved_on)
        return Movement(kind=Kind.WRITE_OFF, value_date=on, amount=draft.standing.balance, reason=reason)

    return _post(replace(order, channel=Channel.NONE), loan, (Kind.WRITE_OFF,), loss)


def recovery_of(draft: LoanDraft, amount: Decimal, today: date) -> Movement:
    standing = draft.standing
    rate, on = standing.state.terms.tax_rate(itf_rate_on(today)), max(today, standing.last_moved_on)
    return Movement(kind=Kind.RECOVERY, value_date=on, amount=amount, itf=itf(amount, rate), itf_rate=rate)


def checked_recovery(draft: LoanDraft, order: Order, amount: Decimal) -> Movement:
    standing = draft.standing
    if standing.written_off is None:
        raise ValidationError(_("Only a loan that is written off takes recoveries."))
    check_within(amount, standing.left_to_recover, draft.loan)
    if order.channel == Channel.CASH and amount < standing.left_to_recover:
        check_a_coin_moves(amount, draft.loan.currency)
    return recovery_of(draft, amount, order.today)


def record_recovery(*, order: Order, loan: Loan, amount: Decimal) -> Receipt:
    require(order.staff, *COUNTER)
    return _post(order, loan, (Kind.RECOVERY, amount), partial(checked_recovery, order=order, amount=amount))


def checked_refund(draft: LoanDraft, order: Order) -> Movement:
    if not draft.standing.owed_to_client:
        raise ValidationError(_("Nothing is owed to the client on this loan."))
    return Movement(kind=Kind.REFUND, value_date=order.today, amount=draft.standing.owed_to_client)


def refund_overpayment(*, order: Order, loan: Loan) -> Receipt:
    require(order.staff, *COUNTER)
    return _post(order, loan, (Kind.REFUND,), partial(checked_refund, order=order))
