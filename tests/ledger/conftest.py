"""The ledger without the apps above it: any record stands in for the loan or account that money is posted to."""

from decimal import Decimal

import pytest
from django.db import transaction

from core.models import Staff
from ledger import contracts
from ledger.journal import BookingLine
from ledger.models import LedgerAccount, Receipt
from ledger.orders import already_posted
from ledger.posting import Posting, ReceiptLine, post, reversal_of
from ledger.reversal import already_reversed


class StandIn(contracts.ContractKind):
    name, position, model = "stand-in", 99, Staff

    def find(self, text, limit):
        return []

    def holdings(self, member_id, today):
        raise NotImplementedError

    @transaction.atomic
    def reverse(self, *, order, receipt, reason):
        lines = [BookingLine(LedgerAccount.SAVINGS, receipt.amount)]
        return already_reversed(order, receipt) or post(reversal_of(receipt, order=order, lines=lines, reason=reason))


@pytest.fixture
def move(compliance, monkeypatch):
    """Post an amount, as a service would. A negative one is paid out."""
    monkeypatch.setitem(contracts._registered, StandIn.name, StandIn())

    @transaction.atomic
    def posted(order, amount, currency="PEN", *, look_first=True):
        amount = Decimal(amount)
        order = order.asking(amount)
        posting = Posting(
            order=order,
            kind=Receipt.Kind.DEPOSIT if amount > 0 else Receipt.Kind.WITHDRAWAL,
            value_date=order.today,
            currency=currency,
            amount=amount,
            lines=[BookingLine(LedgerAccount.SAVINGS, -amount)],
            subject=compliance,
            contract="A-1",
            holder="Ana <b>Prueba</b>",
            items=[ReceiptLine("Importe", abs(amount))],
        )
        return (look_first and already_posted(order)) or post(posting)

    return posted
