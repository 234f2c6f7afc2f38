"""Open a till, move cash between it and the vault, and close it with a count."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy, gettext_noop

from core.access import COUNTER, require
from core.models import Role, Staff
from core.money import format_money
from core.trail import audit
from ledger.cash import cash_held, closed_till, in_cash, open_till_of
from ledger.journal import BookingLine, write_entries
from ledger.models import Channel, JournalEntry, LedgerAccount, Receipt, Till, TillCount
from ledger.orders import Order, already_posted
from ledger.posting import Posting, ReceiptLine, post


def _check_coins(amounts: Mapping[str, Decimal], field: str | None = None) -> None:
    message = _("Cash in soles comes in multiples of 0.10.")
    odd = {field or currency: message for currency, amount in amounts.items() if in_cash(amount, currency).rounding}
    if odd:
        raise ValidationError(odd)


def _entry(till: Till, currency: str, now: datetime, memo: str) -> JournalEntry:
    day = timezone.localdate(now)
    memo = f"{memo}: {till.staff}"[:120]
    return JournalEntry(branch=till.branch, booked_on=day, value_date=day, currency=currency, memo=memo)


@transaction.atomic
def open_till(*, staff: Staff, floats: Mapping[str, Decimal], now: datetime) -> Till:
    """`floats` is the cash taken from the vault, by currency."""
    require(staff, *COUNTER)
    _check_coins(floats)
    Staff.objects.select_for_update(no_key=True).get(pk=staff.pk)
    if open_till_of(staff):
        raise ValidationError(_("Your till is already open."))
    till = Till.objects.create(staff=staff, branch=staff.branch, opened_at=now)
    write_entries(
        (
            _entry(till, currency, now, "Apertura de caja"),
            [BookingLine(LedgerAccount.CASH, amount, till_id=till.pk), BookingLine(LedgerAccount.VAULT, -amount)],
        )
        for currency, amount in floats.items()
    )
    audit.record(staff, gettext_noop("Opened a till"), till, after=floats)
    return till


@transaction.atomic
def move_vault_cash(*, order: Order, currency: str, amount: Decimal) -> Receipt:
    """A positive amount comes from the vault into the till; a negative one goes back."""
    require(order.staff, *COUNTER)
    _check_coins({currency: amount}, "amount")
    till = open_till_of(order.staff, lock=True)
    if till is None:
        raise closed_till()
    order = order.asking("vault", currency, amount)
    if repeated := already_posted(order):
        return repeated
    if -amount > (held := cash_held(till)[currency]):
        raise ValidationError({"amount": _("The till holds only %(held)s.") % {"held": format_money(held, currency)}})
    receipt = post(
        Posting(
            order=replace(order, channel=Channel.CASH),
            kind=Receipt.Kind.FROM_VAULT if amount > 0 else Receipt.Kind.TO_VAULT,
            value_date=order.today,
            currency=currency,
            amount=amount,
            lines=[BookingLine(LedgerAccount.VAULT, -amount)],
            subject=till,
            items=[ReceiptLine(gettext_lazy("Cash"), abs(amount))],
        )
    )
    moved = {"currency": currency, "amount": amount}
    audit.record(order.staff, gettext_noop("Moved cash with the vault"), receipt, after=moved)
    return receipt


@transaction.atomic
def close_till(*, staff: Staff, till: Till, counted: Mapping[str, Decimal], reason: str, now: datetime) -> None:
    """The counted cash goes to the vault. A supervisor may close the till of someone who left it open."""
    require(staff, *(COUNTER if till.staff_id == staff.pk else [Role.SUPERVISOR]))
    _check_coins(counted)
    till = Till.objects.select_for_update(no_key=True).get(pk=till.pk)
    if till.closed_at:
        raise ValidationError(_("This till is already closed."))
    counts = [
        TillCount(till=till, currency=currency, expected=expected, counted=counted[currency])
        for currency, expected in cash_held(till).items()
    ]
    differing = [count for count in counts if count.difference]
    if differing and not reason.strip():
        gaps = ", ".join(format_money(count.difference, count.currency) for count in differing)
        message = _("The count differs from the books by %(gaps)s. Count again, or give the reason.")
        raise ValidationError({"reason": message % {"gaps": gaps}})
    for count in differing:
        count.reason = reason
    TillCount.objects.bulk_create(counts)
    write_entries(
        (
            _entry(till, count.currency, now, "Arqueo de caja"),
            [
                BookingLine(LedgerAccount.VAULT, count.counted),
                BookingLine(LedgerAccount.CASH_DIFFERENCES, -count.difference),
                BookingLine(LedgerAccount.CASH, -count.expected, till_id=till.pk),
            ],
        )
        for count in counts
    )
    till.closed_at = now
    till.save(update_fields=["closed_at"])
    before = {count.currency: count.expected for count in differing}
    audit.record(staff, gettext_noop("Closed a till"), till, before=before, after={**counted, "reason": reason})
