"""What an opening or a withdrawal would post. They run the services' own staging, and save nothing."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from deposits.booking.draft import Change, load_drafts
from deposits.booking.receipt_lines import items_of
from deposits.models import Movement, TermDeposit
from deposits.services.opening import DepositApplication, stage_opening
from deposits.services.withdrawal import stage_withdrawal
from formulas.deposits import Cancellation, DepositTerms
from formulas.explain.deposits import cancellation_steps
from formulas.explain.steps import Step
from ledger.orders import Order, check_not_future
from ledger.posting import ReceiptLine


class DepositPreview(NamedTuple):
    """`cancellation` and its `steps` are for a withdrawal before maturity."""

    money: Decimal
    items: list[ReceiptLine]
    terms: DepositTerms
    cancellation: Cancellation | None = None
    steps: list[Step] | None = None


def _preview(change: Change) -> DepositPreview:
    return DepositPreview(change.movement.money, items_of(change), change.draft.standing.terms)


def preview_opening(order: Order, application: DepositApplication) -> DepositPreview:
    return _preview(stage_opening(order, application)[0])


def preview_withdrawal(order: Order, deposit: TermDeposit, on: date) -> DepositPreview:
    check_not_future(on, order.today)
    change = stage_withdrawal(order, load_drafts([deposit.pk])[deposit.pk], on)[-1]
    if change.movement.kind != Movement.Kind.CANCELLATION or change.before is None:
        return _preview(change)
    ended = change.before.cancellation(on)
    return _preview(change)._replace(cancellation=ended, steps=cancellation_steps(change.before.terms, ended))
