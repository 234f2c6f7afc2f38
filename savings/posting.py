"""Turn movements that have been checked into receipts, journal entries and audit records."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.models import AuditRecord
from core.money import format_money
from core.trail import audit
from formulas.dates import ONE_DAY
from formulas.money import ZERO, itf
from ledger.accounts import Account
from ledger.journal import Line
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import Item, Posting, post_all
from members.models import Member
from savings.books import Books
from savings.models import Movement, SavingsAccount
from savings.tariffs import Tariffs

Kind = Movement.Kind

# For each movement that has a receipt of its own: the receipt's kind and the audit trail's phrase.
_RECORDED_AS: dict[str, tuple[Receipt.Kind, str]] = {
    Kind.OPENING: (Receipt.Kind.DEPOSIT, gettext_noop("Imported an opening balance")),
    Kind.DEPOSIT: (Receipt.Kind.DEPOSIT, gettext_noop("Took a deposit")),
    Kind.PAYMENT_ORDER: (Receipt.Kind.DEPOSIT, gettext_noop("Credited a payment order")),
    Kind.WITHDRAWAL: (Receipt.Kind.WITHDRAWAL, gettext_noop("Paid a withdrawal")),
    Kind.CLOSURE: (Receipt.Kind.ACCOUNT_CLOSURE, gettext_noop("Closed a savings account")),
}


@dataclass(frozen=True)
class Request:
    """An unsaved movement, and who asks for it. `interest` is what closing the account credited first."""

    order: Order
    fingerprint: str
    movement: Movement
    reason: str = ""
    interest: Decimal = ZERO


def draft_movement(
    account: SavingsAccount, kind: str, amount: Decimal, on: date, *, order: Order, tariffs: Tariffs, detail: str = ""
) -> Movement:
    """Neither an imported balance nor a transfer between one holder's accounts bears the ITF."""
    untaxed = order.channel in (Channel.ACCOUNT, Channel.OPENING)
    rate = Decimal(0) if untaxed else tariffs.itf_rate(account, on)
    dates = {"value_date": on, "booked_on": order.today}
    return Movement(
        account_id=account.pk, kind=kind, amount=amount, itf=itf(amount, rate), itf_rate=rate, detail=detail, **dates
    )


def lines_of(movement: Movement, account: SavingsAccount) -> list[Line]:
    return [Line(Account.SAVINGS, -movement.net, account.number), Line(Account.ITF, -movement.itf, account.number)]


def settled(books: Books, movements: Sequence[Movement], today: date) -> Books:
    """The books with these movements in them, up to date. It refuses an overdraft, and saves nothing."""
    for movement in movements:
        books.add(movement)
    books.settle(through=today - ONE_DAY, today=today)
    return books


def receipt_items(movement: Movement, interest: Decimal = ZERO) -> list[Item]:
    """Lines that add up to the money that changes hands."""
    if movement.kind == Kind.CLOSURE:
        url = movement.month_url if interest else ""
        items = [
            Item(_("Balance of the account"), -movement.net - interest),
            Item(_("Interest accrued"), interest, explain_url=url),
        ]
    elif movement.amount > 0:
        items = [Item(_("Credited to the account"), movement.net)]
    else:
        items = [Item(_("Charged to the account"), -movement.net)]
    if movement.itf:
        items.append(Item("ITF", movement.itf if movement.amount > 0 else -movement.itf, explain_url=movement.itf_url))
    return items


def post_requests(books: Books, requests: Sequence[Request]) -> list[Receipt]:
    """Post in bulk, into books that the caller has locked."""
    if not requests:
        return []
    today = requests[0].order.today
    movements = [request.movement for request in requests]
    settled(books, movements, today)
    accounts = [books.accounts[movement.account_id] for movement in movements]
    members = Member.objects.in_bulk({account.member_id for account in accounts})
    receipts = post_all(
        [
            _posting(request, account, members[account.member_id], alone=len(requests) == 1)
            for request, account in zip(requests, accounts, strict=True)
        ]
    )
    for movement, receipt in zip(movements, receipts, strict=True):
        movement.receipt = receipt
        if receipt.channel == Channel.ACCOUNT:
            movement.detail = receipt.reference
    if any(receipt.channel == Channel.ACCOUNT for receipt in receipts):
        # The holder's other account has just moved, and it may be in these same books.
        books = settled(Books.lock(books.accounts), movements, today)
    books.save()
    AuditRecord.objects.bulk_create(map(_audit_record, requests, accounts, receipts))
    return receipts


def _posting(request: Request, account: SavingsAccount, member: Member, *, alone: bool) -> Posting:
    movement = request.movement
    notes = [f"Orden de pago: {movement.detail}."] if movement.kind == Kind.PAYMENT_ORDER else []
    if request.reason:
        notes.append(f"Registrado con fecha anterior. Motivo: {request.reason}")
    elif alone and account.is_open:
        notes.append(f"Saldo de la cuenta: {format_money(account.balance, account.currency)}.")
    return Posting(
        order=request.order,
        fingerprint=request.fingerprint,
        kind=_RECORDED_AS[movement.kind][0],
        value_date=movement.value_date,
        currency=account.currency,
        amount=movement.amount,
        lines=lines_of(movement, account),
        subject=account,
        contract=account.number,
        holder=member.name,
        holder_document=member.document,
        member_id=member.pk,
        items=receipt_items(movement, request.interest),
        notes=notes,
    )


def _audit_record(request: Request, account: SavingsAccount, receipt: Receipt) -> AuditRecord:
    movement = request.movement
    values = {
        "receipt": receipt.number,
        "amount": abs(movement.amount),
        "itf": movement.itf,
        "value_date": movement.value_date,
        "reason": request.reason,
    }
    after = {name: value for name, value in values.items() if value}
    return audit.draft(request.order.staff, _RECORDED_AS[movement.kind][1], account, after=after)
