"""The one way to post a movement that has a receipt of its own: at the counter, in bulk, or as a reversal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import assert_never

from django.utils.translation import gettext_noop

from core.models import AuditRecord
from core.trail import audit
from formulas.money import ZERO, itf
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import Posting, post_all, reversal_of
from members.models import Member
from savings.booking.draft import AccountsDraft
from savings.booking.journal_lines import lines_of
from savings.booking.receipt_lines import items_of, notes_of
from savings.booking.tariffs import Tariffs
from savings.models import Movement, SavingsAccount

Kind = Movement.Kind


@dataclass(frozen=True)
class Change:
    """An unsaved movement, and who asks for it. `interest` is what closing the account credited first."""

    order: Order
    movement: Movement
    reason: str = ""
    interest: Decimal = ZERO


def build_movement(
    account: SavingsAccount,
    kind: Movement.Kind,
    amount: Decimal,
    on: date,
    *,
    order: Order,
    tariffs: Tariffs | None = None,
) -> Movement:
    """Neither an imported balance nor a transfer between one holder's accounts bears the ITF."""
    untaxed = order.channel in (Channel.ACCOUNT, Channel.OPENING)
    rate = Decimal(0) if untaxed else (tariffs or Tariffs([account.product_id])).itf_rate(account, on)
    dates = {"value_date": on, "booked_on": order.today}
    return Movement(account_id=account.pk, kind=kind, amount=amount, itf=itf(amount, rate), itf_rate=rate, **dates)


def post_changes(draft: AccountsDraft, changes: Sequence[Change], today: date) -> list[Receipt]:
    """Post in bulk, on a draft that the caller has locked. With no changes, it only brings the accounts up to date."""
    movements = [change.movement for change in changes]
    accounts = [draft.accounts[movement.account_id] for movement in movements]
    # Staged now, so that an overdraft is refused before the till is asked for cash. The reversal of a transfer
    # waits until below: one half of it alone could look like an overdraft.
    if not any((undone := _undone(movement)) and undone.channel == Channel.ACCOUNT for movement in movements):
        draft.stage(movements, today)
    members = Member.objects.in_bulk({account.member_id for account in accounts})
    receipts = post_all(
        [
            _posting(change, account, members[account.member_id], alone=len(changes) == 1)
            for change, account in zip(changes, accounts, strict=True)
        ]
    )
    for movement, receipt in zip(movements, receipts, strict=True):
        movement.receipt = receipt
        if receipt.channel == Channel.ACCOUNT:
            movement.detail = receipt.reference
    if any(receipt.channel == Channel.ACCOUNT for receipt in receipts):
        # The ledger has just moved the holder's other account, which may be in this draft too.
        draft = AccountsDraft.lock(draft.accounts).stage(movements, today)
    draft.save()
    AuditRecord.objects.bulk_create(map(audit_record, changes, accounts, receipts))
    return receipts


def _undone(movement: Movement) -> Receipt | None:
    return movement.reverses.receipt if movement.reverses else None


def _recorded_as(kind: Movement.Kind) -> tuple[Receipt.Kind, str]:
    """The receipt's kind, and the audit trail's phrase."""
    match kind:
        case Kind.OPENING:
            return Receipt.Kind.DEPOSIT, gettext_noop("Imported an opening balance")
        case Kind.DEPOSIT:
            return Receipt.Kind.DEPOSIT, gettext_noop("Took a deposit")
        case Kind.PAYMENT_ORDER:
            return Receipt.Kind.DEPOSIT, gettext_noop("Credited a payment order")
        case Kind.WITHDRAWAL:
            return Receipt.Kind.WITHDRAWAL, gettext_noop("Paid a withdrawal")
        case Kind.CLOSURE:
            return Receipt.Kind.ACCOUNT_CLOSURE, gettext_noop("Closed a savings account")
        case Kind.TRANSFER | Kind.FROM_LOAN | Kind.TO_LOAN | Kind.CONTRACT:
            raise ValueError(f"A movement of kind {kind} goes on another contract's receipt.")
        case (
            Kind.INTEREST
            | Kind.UPKEEP
            | Kind.INTEREST_OUT
            | Kind.INTEREST_IN
            | Kind.PROGRAMMED_OUT
            | Kind.PROGRAMMED_IN
        ):
            raise ValueError(f"A movement of kind {kind} is worked out, and has no receipt.")
    assert_never(kind)


def _posting(change: Change, account: SavingsAccount, member: Member, *, alone: bool) -> Posting:
    movement = change.movement
    if undone := _undone(movement):
        return reversal_of(undone, order=change.order, lines=lines_of(movement, account), reason=change.reason)
    return Posting(
        order=change.order,
        kind=_recorded_as(Kind(movement.kind))[0],
        value_date=movement.value_date,
        currency=account.currency,
        amount=movement.amount,
        lines=lines_of(movement, account),
        subject=account,
        contract=account.number,
        holder=member.name,
        holder_document=member.document,
        member_id=member.pk,
        items=items_of(movement, change.interest),
        notes=notes_of(movement, account, change.reason, with_balance=alone),
    )


def audit_record(change: Change, account: SavingsAccount, receipt: Receipt) -> AuditRecord:
    movement = change.movement
    values: dict[str, object]
    if undone := _undone(movement):
        action, values = gettext_noop("Reversed a savings movement"), {"receipt": undone.number}
    else:
        action, values = _recorded_as(Kind(movement.kind))[1], {"receipt": receipt.number}
        values |= {"amount": abs(movement.amount), "itf": movement.itf, "value_date": movement.value_date}
    after = {name: value for name, value in (values | {"reason": change.reason}).items() if value}
    return audit.draft(change.order.staff, action, account, after=after)
