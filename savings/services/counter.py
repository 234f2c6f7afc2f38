"""Deposits, withdrawals and closures. Each is staged by one function, for its preview and for its service."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.money import format_money
from formulas.money import ZERO
from ledger.cash import check_a_coin_moves
from ledger.contracts import claims_on
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_figure, dated
from ledger.payouts import check_payout
from savings.booking import rules
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, build_movement, post_changes
from savings.models import Movement, SavingsAccount

Kind = Movement.Kind
Stage = Callable[[Order, AccountsDraft, SavingsAccount, date], Change]


def stage_deposit(order: Order, draft: AccountsDraft, account: SavingsAccount, on: date, amount: Decimal) -> Change:
    check_figure("amount", amount)
    rules.check_usable(account, on)
    rules.check_takes_deposits(account)
    if order.channel == Channel.CASH:
        check_a_coin_moves(amount, account.currency)
    return Change(order, build_movement(account, Kind.DEPOSIT, amount, on, order=order))


def stage_withdrawal(order: Order, draft: AccountsDraft, account: SavingsAccount, on: date, amount: Decimal) -> Change:
    check_figure("amount", amount)
    rules.check_usable(account, on)
    rules.check_gives_withdrawals(account, on)
    movement = build_movement(account, Kind.WITHDRAWAL, -amount, on, order=order)
    draft.stage([], order.today)
    if order.channel == Channel.CASH and amount != account.balance:
        check_a_coin_moves(amount, account.currency)
    if on == order.today and -movement.net > account.balance:
        message = _("The account holds %(balance)s, and this needs %(needed)s.")
        if movement.itf:
            message = _("The account holds %(balance)s, and this needs %(needed)s with its ITF.")
        figures = {"balance": account.balance, "needed": -movement.net}
        values = {name: format_money(figure, account.currency) for name, figure in figures.items()}
        raise ValidationError({"amount": message % values})
    return Change(order, movement)


def stage_closure(order: Order, draft: AccountsDraft, account: SavingsAccount, on: date) -> Change:
    """Credit on the draft the interest that has accrued, and take the whole balance."""
    rules.check_usable(account, on)
    rules.check_unlocked(account, on)
    payers = [payer for payer in draft.accounts.values() if payer.linked_id == account.pk]
    if still_open := [payer.number for payer in payers if payer.is_open]:
        message = _("This account receives the payments of %(numbers)s. Close those first.")
        raise ValidationError(message % {"numbers": ", ".join(still_open)})
    if claims := claims_on(account.number, order.today):
        message = _("This account receives the payments of %(numbers)s. Choose another account for them first.")
        raise ValidationError(message % {"numbers": ", ".join(claims)})
    last = rules.standing_movements(account).aggregate(last=Max("value_date"))["last"]
    last = max([last or on, *(payer.closed_on for payer in payers if payer.closed_on)])
    if on < last:
        message = _("The account has movements up to %(day)s, so it cannot be closed earlier.")
        raise ValidationError({"on": message % {"day": f"{last:%d/%m/%Y}"}})
    account.closed_on = on
    draft.replay_from(account, min(on, account.accrued_through))
    interest = draft.stage([], order.today).closing_interest.get(account.pk, ZERO)
    movement = build_movement(account, Kind.CLOSURE, -account.balance, on, order=order)
    movement.amount += movement.itf
    return Change(order, movement, interest=interest)


@transaction.atomic
def _post(
    order: Order, operation: Receipt.Kind, account: SavingsAccount, on: date | None, reason: str, stage: Stage
) -> Receipt:
    require(order.staff, *COUNTER)
    other = order.account_id if order.channel == Channel.ACCOUNT else None
    if other == account.pk:
        raise ValidationError({"account": _("Choose another of the holder's accounts.")})
    draft = AccountsDraft.lock([account.pk, *([other] if other else [])])
    if repeated := already_posted(order):
        return repeated
    on, reason = dated(order, operation, account, on, reason)
    change = stage(order, draft, draft.accounts[account.pk], on)
    check_payout(order, account, account.member, account.currency, -change.movement.amount)
    draft.save()  # What staging worked out, such as a closure's interest, which the holder's other account must see.
    return post_changes(draft, [replace(change, reason=reason)], order.today)[0]


def deposit(
    *, order: Order, account: SavingsAccount, amount: Decimal, on: date | None = None, reason: str = ""
) -> Receipt:
    order = order.asking("deposit", account.pk, amount, on)
    return _post(order, Receipt.Kind.DEPOSIT, account, on, reason, partial(stage_deposit, amount=amount))


def withdraw(
    *, order: Order, account: SavingsAccount, amount: Decimal, on: date | None = None, reason: str = ""
) -> Receipt:
    order = order.asking("withdrawal", account.pk, amount, on)
    return _post(order, Receipt.Kind.WITHDRAWAL, account, on, reason, partial(stage_withdrawal, amount=amount))


def close_account(*, order: Order, account: SavingsAccount, on: date | None = None, reason: str = "") -> Receipt:
    order = order.asking("closure", account.pk, on)
    return _post(order, Receipt.Kind.ACCOUNT_CLOSURE, account, on, reason, stage_closure)
