"""Who asks for a movement, how its money travels, and the one-time key that makes it safe to ask twice."""

import hashlib
import json
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.confirming import Confirmed
from core.models import Authorization, Staff
from core.needs import Need, use_grant
from core.refusals import engine_refusals
from core.storage.compiled import CompiledQuery
from formulas.errors import refuse_any
from formulas.limits import check_amount
from ledger.models import Channel, Receipt

_SUPERVISORS_DATE = gettext_noop("Only a supervisor can post on a past date.")


@dataclass(frozen=True, kw_only=True)
class Order:
    staff: Staff
    key: str
    today: date
    channel: Channel = Channel.CASH
    reference: str = ""
    tendered: Decimal | None = None
    account_id: int | None = None
    source: str = ""  # Of the funds, in a large cash operation.
    bearer: str = ""
    other_cash: Decimal = Decimal(0)  # What comes with it on other receipts.
    confirmed: Confirmed = None
    fingerprint: str = ""
    is_standing: bool = False  # Given earlier, and carried out by the day close: its receipt names nobody.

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


@CompiledQuery
def _receipt_with(key: str) -> QuerySet[Receipt]:
    return Receipt.objects.filter(key=key)


def already_posted(order: Order) -> Receipt | None:
    """The receipt that this very request already produced. Call it once the contract is locked."""
    assert order.fingerprint
    receipt = _receipt_with.first(order.key)
    if receipt and receipt.fingerprint != order.fingerprint:
        raise key_conflict(receipt)
    return receipt


def check_may_backdate(staff: Staff, day: date, today: date, field: str) -> None:
    if day < today and not staff.is_supervisor:
        raise ValidationError({field: _(_SUPERVISORS_DATE)})


def use_grant_for(order: Order, kind: Authorization.Kind, subject: Model, why: str, *details: tuple[str, str]) -> None:
    """A teller needs a supervisor's grant for this very order. `details` are what its form does not show."""
    assert order.fingerprint or order.staff.is_supervisor
    use_grant(
        order.staff, order.today, why, Need(kind=kind, subject=subject, fingerprint=order.fingerprint, details=details)
    )


def _about(subject: Model, operation: Receipt.Kind) -> list[tuple[str, str]]:
    holder = getattr(subject, "member", None)
    return [(_("Operation"), str(operation.label)), *([(_("Holder"), holder.name)] if holder else [])]


def check_may_post(
    order: Order, operation: Receipt.Kind, subject: Model, on: date, reason: str, field: str = "on"
) -> None:
    """Counter staff post on today's date. A past one takes a supervisor and a reason, except in imported history."""
    if on > order.today:
        raise ValidationError({field: _("A future date gives a quote only: nothing can be posted on it.")})
    if order.channel != Channel.OPENING:
        require(order.staff, *COUNTER)
        if on < order.today:
            if not reason.strip():
                if order.staff.is_supervisor:
                    raise ValidationError({"reason": _("Say why this is posted on a past date.")})
                ask = _("Say why this is posted on a past date, and confirm again to ask a supervisor.")
                raise ValidationError({field: _(_SUPERVISORS_DATE), "reason": ask})
            use_grant_for(
                order, Authorization.Kind.PAST_DATE, subject, _(_SUPERVISORS_DATE), *_about(subject, operation)
            )


def check_not_future(on: date, today: date) -> None:
    if on > today:
        raise ValidationError({"on": _("The date cannot be in the future.")})


def dated(order: Order, operation: Receipt.Kind, subject: Model, on: date | None, reason: str) -> tuple[date, str]:
    """For a contract that gives no quotes: the value date, today by default, and the reason to record with it."""
    on = on or order.today
    check_not_future(on, order.today)
    check_may_post(order, operation, subject, on, reason)
    return on, "" if on == order.today or order.channel == Channel.OPENING else reason.strip()


def check_figure(field: str, amount: Decimal) -> None:
    with engine_refusals():
        refuse_any(check_amount(field, amount))


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason for this correction.")})
