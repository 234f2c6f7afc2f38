"""The register of large cash operations."""

from collections.abc import Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Controls
from core.money import format_money
from formulas.money import add_up
from ledger.models import Channel, LargeCash, Receipt
from ledger.orders import Order

_INTERNAL = (Receipt.Kind.FROM_VAULT, Receipt.Kind.TO_VAULT, Receipt.Kind.REVERSAL)


def _cash_with(receipt: Receipt, order: Order) -> Decimal:
    """The rest of this operation's cash, and what its holder has already moved in that direction today."""
    if not receipt.holder_document:
        return order.other_cash
    same = {name: getattr(receipt, name) for name in ("holder_document", "booked_on", "currency", "channel")}
    earlier = Receipt.objects.filter(**same, reverses=None, reversal=None).values_list("amount", flat=True)
    return order.other_cash + abs(add_up(each for each in earlier if (each > 0) == (receipt.amount > 0)))


def large_cash_of(asked: Sequence[tuple[Receipt, Order]]) -> list[LargeCash]:
    """Unsaved. It refuses an operation that belongs in the register and does not say where its money is from."""
    in_cash = [
        (receipt, order)
        for receipt, order in asked
        if receipt.channel == Channel.CASH and receipt.kind not in _INTERNAL
    ]
    controls, found = Controls.current() if in_cash else Controls(), []
    for receipt, order in in_cash:
        least = controls.large_cash(receipt.currency)
        if least is None or receipt.cash + _cash_with(receipt, order) < least:
            continue
        if not order.source.strip():
            message = _(
                "Cash of %(least)s or more in a day goes in a register. Ask where it comes from, or what it is for."
            )
            raise ValidationError({"source": message % {"least": format_money(least, receipt.currency)}})
        found.append(LargeCash(receipt=receipt, source=order.source.strip(), bearer=order.bearer.strip()))
    return found
