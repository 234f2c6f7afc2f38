"""The ledger without the apps above it: any record stands in for the loan or account that money is posted to."""

from decimal import Decimal

import pytest
from django.db import transaction

from core.models import Staff
from ledger.accounts import Account
from ledger.hooks import hooks
from ledger.journal import Line
from ledger.models import Receipt
from ledger.orders import already_posted
from ledger.posting import Item, Posting, post, post_reversal
from ledger.reversal import already_reversed, reversal_fingerprint


@transaction.atomic
def _reverse(*, order, receipt, reason):
    return already_reversed(order, receipt) or post_reversal(
        order=order,
        fingerprint=reversal_fingerprint(order, receipt),
        original=receipt,
        lines=[Line(Account.SAVINGS, receipt.amount)],
        reason=reason,
    )


@pytest.fixture
def move(compliance, monkeypatch):
    """Post an amount, as a service would. A negative one is paid out."""
    monkeypatch.setitem(hooks.reversers, Staff, _reverse)

    @transaction.atomic
    def posted(order, amount, currency="PEN", *, look_first=True):
        amount = Decimal(amount)
        fingerprint = order.fingerprint(amount)
        posting = Posting(
            order=order,
            fingerprint=fingerprint,
            kind=Receipt.Kind.DEPOSIT if amount > 0 else Receipt.Kind.WITHDRAWAL,
            value_date=order.today,
            currency=currency,
            amount=amount,
            lines=[Line(Account.SAVINGS, -amount)],
            subject=compliance,
            contract="A-1",
            holder="Ana <b>Prueba</b>",
            items=[Item("Importe", abs(amount))],
        )
        return (look_first and already_posted(order, fingerprint)) or post(posting)

    return posted
