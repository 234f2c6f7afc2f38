"""The one way that money moves: a numbered receipt and a balanced journal entry, in the caller's transaction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from core.models import Branch
from core.numbering import take_numbers
from core.storage.bulk import insert_all
from formulas.money import ZERO
from ledger.cash import check_cash_held, closed_till, in_cash, in_cash_each, open_till_of
from ledger.contracts import paying_kind
from ledger.journal import BookingLine, write_entries
from ledger.large_cash import large_cash_of
from ledger.models import Channel, JournalEntry, LedgerAccount, Receipt, Till
from ledger.orders import Order, key_conflict


class ReceiptLine(NamedTuple):
    """A line of a receipt. A lazy label is put into Spanish; `explain_url` opens the working of the amount."""

    label: StrOrPromise
    amount: Decimal
    detail: StrOrPromise = ""
    explain_url: str = ""


@dataclass(frozen=True, kw_only=True)
class Posting:
    """`amount` is what the order's channel brings in, or takes out if negative. `lines` are the other side."""

    order: Order
    kind: Receipt.Kind
    value_date: date
    currency: str
    amount: Decimal
    lines: Sequence[BookingLine]
    subject: Model
    contract: str = ""
    holder: str = ""
    holder_document: str = ""
    member_id: int | None = None
    items: Sequence[ReceiptLine] = ()
    notes: Sequence[StrOrPromise] = ()
    reverses: Receipt | None = None
    shares: Sequence[Decimal] = ()  # Of `amount`, where cash is handed to several people and each needs whole coins.


def _branch_of(posting: Posting) -> Branch:
    if posting.reverses:
        return posting.reverses.branch
    order = posting.order
    return getattr(posting.subject, "branch", order.staff.branch) if order.is_standing else order.staff.branch


def _unsaved_receipt(posting: Posting) -> Receipt:
    order = posting.order
    with translation.override("es"):
        items = [{name: str(value) for name, value in item._asdict().items() if value != ""} for item in posting.items]
        notes = [str(note) for note in posting.notes]
    return Receipt(
        key=order.key,
        fingerprint=order.fingerprint,
        kind=posting.kind,
        branch=_branch_of(posting),
        staff=None if order.is_standing else order.staff,
        booked_on=order.today,
        value_date=posting.value_date,
        currency=posting.currency,
        amount=posting.amount,
        channel=order.channel if posting.amount or order.channel == Channel.OPENING else Channel.NONE,
        reference=order.reference,
        subject=posting.subject,
        contract=posting.contract,
        holder=posting.holder,
        holder_document=posting.holder_document,
        items=items,
        notes=notes,
        reverses=posting.reverses,
    )


def _take_cash(receipt: Receipt, posting: Posting) -> None:
    order = posting.order
    if original := receipt.reverses:
        # The cash goes back through the drawer that handled it, while that teller has one open.
        assert original.till is not None
        receipt.till = open_till_of(original.till.staff, lock=True)
        receipt.rounding = -original.rounding
    else:
        cash = in_cash(receipt.amount, receipt.currency, order.tendered)
        receipt.rounding = (in_cash_each(posting.shares, receipt.currency) if posting.shares else cash).rounding
        receipt.tendered = order.tendered if receipt.amount > 0 else None
    till: Till | None = receipt.till or open_till_of(order.staff, lock=True)
    if till is None:
        raise closed_till()
    if receipt.amount < 0:
        check_cash_held(till, receipt.currency, receipt.cash)
    receipt.till = till
    if till.branch_id != receipt.branch_id:
        receipt.branch = till.branch


def _prepare_channel(receipt: Receipt, posting: Posting) -> int | None:
    """Lock and check what the money passes through. Gives the savings account's id, if it is one."""
    order = posting.order
    if receipt.channel == Channel.CASH:
        _take_cash(receipt, posting)
    elif receipt.channel == Channel.TRANSFER and not order.reference.strip():
        raise ValidationError({"reference": _("Give the transfer's reference.")})
    elif receipt.channel == Channel.ACCOUNT:
        if posting.reverses:
            return paying_kind().lock_for_reversal(posting.reverses)
        if order.account_id is None or posting.member_id is None:
            raise ValidationError({"account": _("Choose the savings account.")})
        receipt.reference = paying_kind().lock(order.account_id, posting.member_id, posting.currency)
        return order.account_id
    return None


def _channel_lines(receipt: Receipt, account_id: int | None) -> list[BookingLine]:
    if account_id is not None:
        return paying_kind().settle(receipt, account_id)
    if receipt.channel == Channel.CASH:
        cash = BookingLine(LedgerAccount.CASH, receipt.amount - receipt.rounding, till_id=receipt.till_id)
        return [cash, BookingLine(LedgerAccount.ROUNDING, receipt.rounding)]
    if receipt.channel == Channel.NONE:
        return []
    return [
        BookingLine(
            LedgerAccount.BANK if receipt.channel == Channel.TRANSFER else LedgerAccount.OPENING, receipt.amount
        )
    ]


def booked_at(receipt: Receipt) -> int:
    """Imported history passed through no counter, so it opens the books of its contract's branch."""
    if receipt.channel == Channel.OPENING:
        return getattr(receipt.subject, "branch_id", receipt.branch_id)
    return receipt.branch_id


def _number(receipts: Sequence[Receipt]) -> None:
    by_branch = defaultdict(list)
    for receipt in receipts:
        by_branch[receipt.branch.code].append(receipt)
    for code, series in sorted(by_branch.items()):
        for receipt, number in zip(series, take_numbers(f"receipt-{code}", len(series)), strict=True):
            receipt.number = f"{code}-{number:08}"


def _save(receipts: Sequence[Receipt]) -> None:
    """Two requests with one key on different accounts share no lock, so only the unique key can stop the second."""
    try:
        with transaction.atomic():
            insert_all(receipts)
    except IntegrityError:
        if first := Receipt.objects.filter(key__in=[receipt.key for receipt in receipts]).first():
            raise key_conflict(first) from None
        raise


def post_all(postings: Sequence[Posting]) -> list[Receipt]:
    """Post in bulk.

    Locks are always taken in one order: share accounts, loans, term deposits, savings accounts, the till, and the
    receipt series.
    """
    receipts = [_unsaved_receipt(posting) for posting in postings]
    account_ids = [_prepare_channel(receipt, posting) for receipt, posting in zip(receipts, postings, strict=True)]
    large = large_cash_of([(receipt, posting.order) for receipt, posting in zip(receipts, postings, strict=True)])
    _number(receipts)
    _save(receipts)
    insert_all(large)
    entries = []
    with translation.override("es"):
        memos = {kind: str(Receipt.Kind(kind).label) for kind in {receipt.kind for receipt in receipts}}
    for receipt, posting, account_id in zip(receipts, postings, account_ids, strict=True):
        entry = JournalEntry(
            receipt=receipt,
            branch_id=booked_at(receipt),
            booked_on=receipt.booked_on,
            value_date=receipt.value_date,
            currency=receipt.currency,
            memo=f"{memos[receipt.kind]} {receipt.contract}".strip(),
        )
        entries.append((entry, [*_channel_lines(receipt, account_id), *posting.lines]))
    write_entries(entries)
    return receipts


def post(posting: Posting) -> Receipt:
    return post_all([posting])[0]


def reversal_of(
    original: Receipt, *, order: Order, lines: Sequence[BookingLine], reason: str, notes: Sequence[StrOrPromise] = ()
) -> Posting:
    """A negated copy of a receipt. The money goes back the way it came; `lines` are what the replay changed."""
    assert original.subject is not None
    return Posting(
        order=replace(order, channel=Channel(original.channel), reference=original.reference),
        kind=Receipt.Kind.REVERSAL,
        value_date=original.value_date,
        currency=original.currency,
        amount=ZERO - original.amount,
        lines=lines,
        subject=original.subject,
        contract=original.contract,
        holder=original.holder,
        holder_document=original.holder_document,
        items=[ReceiptLine(item["label"], Decimal(item["amount"]), item.get("detail", "")) for item in original.items],
        notes=[f"Anula el comprobante {original.number}. Motivo: {reason}", *notes],
        reverses=original,
    )
