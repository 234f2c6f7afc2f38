"""Take a contribution, instalments and deposits from one member, with one total and one receipt."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from ledger.cash import in_cash
from ledger.joint import Part, collecting_kinds
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_figure, dated
from shares.booking.draft import check_active, load_account, stage
from shares.booking.save import money_of, post_parts, posting_of
from shares.models import CURRENCY, Movement, ShareAccount


def stage_collection(
    order: Order, account: ShareAccount, amounts: Mapping[str, Decimal], on: date, reason: str = "", *, lock: bool
) -> list[Part]:
    """`amounts` are by the number of each contract, her own for the contribution. A refusal names that number."""
    check_active(account)
    if not amounts:
        raise ValidationError(_("Type an amount for at least one of them."), code="required")
    for number, amount in amounts.items():
        check_figure(number, amount)
    others = {number: amount for number, amount in amounts.items() if number != account.number}
    if others and on != order.today:
        raise ValidationError({"on": _("Only a contribution alone can take a past date here.")})
    if on < (opened_on := account.movements.earliest("pk").value_date):
        raise ValidationError({"on": _("Nothing can be dated before %(day)s.") % {"day": f"{opened_on:%d/%m/%Y}"}})
    parts = []
    if account.number in amounts:
        amount = amounts[account.number]
        parts.append(
            stage(Movement(account=account, kind=Movement.Kind.CONTRIBUTION, value_date=on, amount=amount), reason)
        )
    for kind in collecting_kinds():
        payable = {each.number for each in kind.payables(account.member_id, CURRENCY, order.today)}
        if own := {number: others.pop(number) for number in sorted(payable & others.keys())}:
            parts.append(kind.stage_part(order, own, lock=lock))
    if others:
        raise ValidationError(
            _("%(number)s takes no payment now, so nothing was posted.") % {"number": ", ".join(others)}
        )
    if order.channel == Channel.CASH and not in_cash(money_of(parts), CURRENCY).handled:
        raise ValidationError(_("That is less than the smallest coin."))
    return parts


@transaction.atomic
def collect(
    *, order: Order, account: ShareAccount, amounts: Mapping[str, Decimal], on: date | None = None, reason: str = ""
) -> Receipt:
    require(order.staff, *COUNTER)
    account = load_account(account.pk, lock=True)
    order = order.asking("collection", account.pk, sorted(amounts.items()), on)
    if repeated := already_posted(order):
        return repeated
    on, reason = dated(order, Receipt.Kind.CONTRIBUTION, account, on, reason)
    parts = stage_collection(order, account, amounts, on, reason, lock=True)
    kind = Receipt.Kind.CONTRIBUTION if list(amounts) == [account.number] else Receipt.Kind.JOINT_PAYMENT
    notes = [f"Registrado con fecha anterior. Motivo: {reason}"] if reason else []
    return post_parts(posting_of(order, account, kind, parts, on, notes), parts)
