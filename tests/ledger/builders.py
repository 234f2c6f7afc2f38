from decimal import Decimal

from django.utils import timezone

from core.typed.fields import new_key
from ledger import tills
from ledger.models import Channel
from ledger.orders import Order


def by_transfer(staff, **changes):
    """A fresh order, dated by the clock."""
    order = {"key": new_key(), "today": timezone.localdate(), "channel": Channel.TRANSFER, "reference": "OP-1"}
    return Order(staff=staff, **{**order, **changes})


def in_cash(staff, **changes):
    return by_transfer(staff, **{"channel": Channel.CASH, "reference": "", **changes})


def open_till(staff, soles="50000", dollars="5000"):
    return tills.open_till(staff=staff, floats={"PEN": Decimal(soles), "USD": Decimal(dollars)}, now=timezone.now())
