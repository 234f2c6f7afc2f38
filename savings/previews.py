"""What a movement or an opening would post. They run the services' own staging, and save nothing."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.orders import Order, check_not_future
from ledger.posting import ReceiptLine
from savings.booking.draft import AccountsDraft
from savings.booking.receipt_lines import items_of
from savings.booking.save import build_movement
from savings.models import Movement, SavingsAccount
from savings.plans import DepositOutlook, WithdrawalOutlook, outlook_of
from savings.services.applications import Application, build_account
from savings.services.counter import Stage


class MovementPreview(NamedTuple):
    movement: Movement
    items: list[ReceiptLine]
    balance: Decimal


def preview_movement(order: Order, account: SavingsAccount, on: date, stage: Stage) -> MovementPreview:
    """`stage` is one of those in `services.counter`, or `stage_credit`."""
    check_not_future(on, order.today)
    draft = AccountsDraft.read([account.pk])
    change = stage(order, draft, draft.accounts[account.pk], on)
    balance = draft.stage([change.movement], order.today).accounts[account.pk].balance
    return MovementPreview(change.movement, items_of(change.movement, change.interest), balance)


class OpeningPreview(NamedTuple):
    """`movement` is the first deposit, if there is one."""

    account: SavingsAccount
    movement: Movement | None
    items: list[ReceiptLine]
    outlook: DepositOutlook | WithdrawalOutlook | None


def preview_opening(order: Order, application: Application) -> OpeningPreview:
    account, on = build_account(application, order.today), application.on
    if not application.amount:
        return OpeningPreview(account, None, [], outlook_of(account, on, []))
    first = build_movement(account, Movement.Kind.DEPOSIT, application.amount, on, order=order)
    return OpeningPreview(account, first, items_of(first), outlook_of(account, on, [first]))
