"""Post the parts of one receipt, whose subject is the member's share account."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django_stubs_ext import StrOrPromise

from formulas.money import add_up
from ledger.joint import Part
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import Posting, post
from shares.models import CURRENCY, ShareAccount


def money_of(parts: Sequence[Part]) -> Decimal:
    return add_up(part.money for part in parts)


def posting_of(
    order: Order,
    account: ShareAccount,
    kind: Receipt.Kind,
    parts: Sequence[Part],
    on: date,
    notes: Sequence[StrOrPromise] = (),
) -> Posting:
    return Posting(
        order=order,
        kind=kind,
        value_date=on,
        currency=CURRENCY,
        amount=money_of(parts),
        lines=[line for part in parts for line in part.lines],
        subject=account,
        contract=account.number,
        holder=account.member.name,
        holder_document=account.member.document,
        member_id=account.member_id,
        items=[item for part in parts for item in part.items],
        notes=[*notes, *(note for part in parts for note in part.notes)],
    )


def post_parts(posting: Posting, parts: Sequence[Part]) -> Receipt:
    receipt = post(posting)
    for part in parts:
        part.save(receipt)
    return receipt
