"""Who asks for a movement, how its money travels, and the one-time key that makes it safe to ask twice."""

import hashlib
import json
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.models import Staff
from ledger.models import Channel, Receipt


@dataclass(frozen=True, kw_only=True)
class Order:
    staff: Staff
    key: str
    today: date
    channel: Channel = Channel.CASH
    reference: str = ""
    tendered: Decimal | None = None
    account_id: int | None = None
    fingerprint: str = ""

    def asking(self, *content: object) -> Self:
        """The order with its key bound to what is asked for. Receipts store the hash, so keep `content`'s order."""
        asked = [self.staff.pk, self.channel, self.reference, self.account_id, *content]
        text = json.dumps(asked, default=lambda value: str(value.normalize() if isinstance(value, Decimal) else value))
        return replace(self, fingerprint=hashlib.sha256(text.encode()).hexdigest())


def key_conflict(receipt: Receipt) -> ValidationError:
    message = _(
        "This form was already sent with other details, and gave receipt {receipt}. Nothing new was posted. "
        "If this is a separate operation, confirm it again."
    )
    link = format_html('<a href="{}" target="_blank">{}</a>', receipt.get_absolute_url(), receipt.number)
    return ValidationError(format_html(message, receipt=link), code="key_conflict")


def already_posted(order: Order) -> Receipt | None:
    """The receipt that this very request already produced. Call it once the contract is locked."""
    assert order.fingerprint
    receipt = Receipt.objects.filter(key=order.key).first()
    if receipt and receipt.fingerprint != order.fingerprint:
        raise key_conflict(receipt)
    return receipt


def check_may_backdate(staff: Staff, day: date, today: date, field: str) -> None:
    if day < today and not staff.is_supervisor:
        raise ValidationError({field: _("Only a supervisor can post on a past date.")})


def check_may_post(order: Order, on: date, reason: str, field: str = "on") -> None:
    """Counter staff post on today's date. A past one takes a supervisor and a reason, except in imported history."""
    if on > order.today:
        raise ValidationError({field: _("A future date gives a quote only: nothing can be posted on it.")})
    if order.channel != Channel.OPENING:
        require(order.staff, *COUNTER)
        check_may_backdate(order.staff, on, order.today, field)
        if on < order.today and not reason.strip():
            raise ValidationError({"reason": _("Say why this is posted on a past date.")})


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason for this correction.")})
