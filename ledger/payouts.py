"""What a teller may pay out of a member's savings and deposits in one day."""

from decimal import Decimal
from typing import Protocol

from django.db.models import Model
from django.utils.translation import gettext as _

from core.models import Authorization, Controls
from core.money import format_money
from ledger.contracts import departures
from ledger.findings import sum_of
from ledger.models import Channel, Receipt
from ledger.orders import Order, use_grant_for

_PAYOUTS = (Receipt.Kind.WITHDRAWAL, Receipt.Kind.ACCOUNT_CLOSURE, Receipt.Kind.TERM_WITHDRAWAL)


class _Holder(Protocol):
    pk: int
    name: str

    @property
    def document(self) -> str: ...


def check_payout(order: Order, contract: Model, holder: _Holder, currency: str, amount: Decimal) -> None:
    """The limit counts all that was paid out to the holder today, or several small withdrawals would get round it."""
    if amount <= 0 or order.channel == Channel.ACCOUNT or order.staff.is_supervisor:
        return
    details = (_("Holder"), holder.name), (_("To pay out"), format_money(amount, currency))
    if (departure := departures([holder.pk]).get(holder.pk)) and departure.is_death:
        why = f"{departure.text} {_('Only a supervisor can pay the heirs.')}"
        use_grant_for(order, Authorization.Kind.PAYING_OUT, contract, why, *details, (_("Notice"), departure.text))
    elif (limit := Controls.current().withdrawal_limit(currency)) is not None:
        today = Receipt.objects.filter(booked_on=order.today, holder_document=holder.document, currency=currency)
        earlier = today.filter(kind__in=_PAYOUTS, reversal=None).exclude(channel=Channel.ACCOUNT)
        if amount - sum_of(earlier, "amount") > limit:
            why = _("A teller can pay out up to %(limit)s a day to one member.")
            why %= {"limit": format_money(limit, currency)}
            use_grant_for(order, Authorization.Kind.WITHDRAWAL, contract, why, *details)
