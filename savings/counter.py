"""Deposits, withdrawals and closures. Each has a draft, which its preview shows and its service posts."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.money import format_money
from formulas.money import ZERO
from ledger.cash import in_cash
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted
from savings import rules
from savings.books import Books
from savings.models import Movement, SavingsAccount
from savings.posting import Request, draft_movement, post_requests, settled
from savings.tariffs import Tariffs

Kind = Movement.Kind


def lock_books(order: Order, account: SavingsAccount) -> Books:
    """The account, and the holder's other one if the money passes through it: locked together, in order."""
    other = order.account_id if order.channel == Channel.ACCOUNT else None
    if other == account.pk:
        raise ValidationError({"account": _("Choose another of the holder's accounts.")})
    return Books.lock([account.pk, *([other] if other else [])])


def draft_deposit(order: Order, account: SavingsAccount, amount: Decimal, on: date) -> Movement:
    rules.check_figure("amount", amount)
    rules.check_usable(account, on)
    rules.check_takes_deposits(account)
    if order.channel == Channel.CASH and not in_cash(amount, account.currency).handled:
        raise ValidationError({"amount": _("That is less than the smallest coin.")})
    return draft_movement(account, Kind.DEPOSIT, amount, on, order=order, tariffs=Tariffs([account.product_id]))


def draft_withdrawal(order: Order, books: Books, account: SavingsAccount, amount: Decimal, on: date) -> Movement:
    rules.check_figure("amount", amount)
    rules.check_usable(account, on)
    rules.check_gives_withdrawals(account, on)
    movement = draft_movement(account, Kind.WITHDRAWAL, -amount, on, order=order, tariffs=Tariffs([account.product_id]))
    settled(books, [], order.today)
    if on == order.today and -movement.net > account.balance:
        message = _("The account holds %(balance)s, and this needs %(needed)s.")
        if movement.itf:
            message = _("The account holds %(balance)s, and this needs %(needed)s with its ITF.")
        figures = {"balance": account.balance, "needed": -movement.net}
        values = {name: format_money(figure, account.currency) for name, figure in figures.items()}
        raise ValidationError({"amount": message % values})
    return movement


def draft_closure(order: Order, books: Books, account: SavingsAccount, on: date) -> tuple[Movement, Decimal]:
    """Credit what has accrued, in the books. Gives the movement that takes the whole balance, and that interest."""
    rules.check_usable(account, on)
    rules.check_unlocked(account, on)
    payers = [payer for payer in books.accounts.values() if payer.linked_id == account.pk]
    if still_open := [payer.number for payer in payers if payer.is_open]:
        message = _("This account receives the payments of %(numbers)s. Close those first.")
        raise ValidationError(message % {"numbers": ", ".join(still_open)})
    last = rules.standing_movements(account).aggregate(last=Max("value_date"))["last"]
    last = max([last or on, *(payer.closed_on for payer in payers if payer.closed_on)])
    if on < last:
        message = _("The account has movements up to %(day)s, so it cannot be closed earlier.")
        raise ValidationError({"on": message % {"day": f"{last:%d/%m/%Y}"}})
    account.closed_on = on
    books.replay_from(account, min(on, account.accrued_through))
    interest = settled(books, [], order.today).closing_interest.get(account.pk, ZERO)
    tariffs = Tariffs([account.product_id])
    movement = draft_movement(account, Kind.CLOSURE, -account.balance, on, order=order, tariffs=tariffs)
    movement.amount += movement.itf
    return movement, interest


@transaction.atomic
def deposit(
    *, order: Order, account: SavingsAccount, amount: Decimal, on: date | None = None, reason: str = ""
) -> Receipt:
    require(order.staff, *COUNTER)
    books = lock_books(order, account)
    fingerprint = order.fingerprint("deposit", account.pk, amount, on)
    if repeated := already_posted(order, fingerprint):
        return repeated
    on, reason = rules.dated(order, on, reason)
    movement = draft_deposit(order, books.accounts[account.pk], amount, on)
    return post_requests(books, [Request(order, fingerprint, movement, reason)])[0]


@transaction.atomic
def withdraw(
    *, order: Order, account: SavingsAccount, amount: Decimal, on: date | None = None, reason: str = ""
) -> Receipt:
    require(order.staff, *COUNTER)
    books = lock_books(order, account)
    fingerprint = order.fingerprint("withdrawal", account.pk, amount, on)
    if repeated := already_posted(order, fingerprint):
        return repeated
    on, reason = rules.dated(order, on, reason)
    movement = draft_withdrawal(order, books, books.accounts[account.pk], amount, on)
    return post_requests(books, [Request(order, fingerprint, movement, reason)])[0]


@transaction.atomic
def close_account(*, order: Order, account: SavingsAccount, on: date | None = None, reason: str = "") -> Receipt:
    require(order.staff, *COUNTER)
    books = lock_books(order, account)
    fingerprint = order.fingerprint("closure", account.pk, on)
    if repeated := already_posted(order, fingerprint):
        return repeated
    on, reason = rules.dated(order, on, reason)
    account = books.accounts[account.pk]
    movement, interest = draft_closure(order, books, account, on)
    account.save(update_fields=["closed_on"])
    books.save()
    return post_requests(books, [Request(order, fingerprint, movement, reason, interest)])[0]
