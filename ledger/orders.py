"""Who asks for a movement, how its money travels, and the one-time key that makes it safe to ask twice."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.html import format_html
from django.utils.translation import gettext as _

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

    def fingerprint(self, *content: object) -> str:
        """Binds the key to what was asked for."""
        asked = [self.staff.pk, self.channel, self.reference, self.account_id, *content]
        text = json.dumps(asked, default=lambda value: str(value.normalize() if isinstance(value, Decimal) else value))
        return hashlib.sha256(text.encode()).hexdigest()


def key_conflict(receipt: Receipt) -> ValidationError:
    message = _(
        "This form was already sent with other details, and gave receipt {receipt}. Nothing new was posted. "
        "If this is a separate operation, confirm it again."
    )
    link = format_html('<a href="{}" target="_blank">{}</a>', receipt.get_absolute_url(), receipt.number)
    return ValidationError(format_html(message, receipt=link), code="key_conflict")


def already_posted(order: Order, fingerprint: str) -> Receipt | None:
    """The receipt that this very request already produced. Call it once the account is locked."""
    # Nearly every key is new, and asking that costs a fraction of fetching a receipt.
    if not (with_key := Receipt.objects.filter(key=order.key)).exists():
        return None
    receipt = with_key.get()
    if receipt.fingerprint != fingerprint:
        raise key_conflict(receipt)
    return receipt


def check_value_date(order: Order, on: date, field: str = "on") -> None:
    if on > order.today:
        raise ValidationError({field: _("A future date gives a quote only: nothing can be posted on it.")})
    if on < order.today and not order.staff.is_supervisor and order.channel != Channel.OPENING:
        raise ValidationError({field: _("Only a supervisor can post on a past date.")})


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason for this correction.")})
