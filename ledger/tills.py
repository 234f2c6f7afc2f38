"""Open a till, and move cash between it and the vault."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy, gettext_noop

from core.access import COUNTER, require
from core.models import Authorization, Staff
from core.money import format_money
from core.trail import audit
from ledger.cash import cash_held, check_coins, closed_till, is_blind_to, open_till_of
from ledger.journal import BookingLine, write_entries
from ledger.models import Channel, JournalEntry, LedgerAccount, Receipt, Till
from ledger.orders import Order, already_posted, use_grant_for
from ledger.posting import Posting, ReceiptLine, post
from ledger.vaults import check_vault_gives


def till_entry(till: Till, currency: str, now: datetime, memo: str) -> JournalEntry:
    day = timezone.localdate(now)
    memo = f"{memo}: {till.staff}"[:120]
    return JournalEntry(branch=till.branch, booked_on=day, value_date=day, currency=currency, memo=memo)


@transaction.atomic
def open_till(*, staff: Staff, floats: Mapping[str, Decimal], now: datetime) -> Till:
    """`floats` is the cash taken from the vault, by currency."""
    require(staff, *COUNTER)
    check_coins(floats)
    Staff.objects.select_for_update(no_key=True).get(pk=staff.pk)
    if open_till_of(staff):
        raise ValidationError(_("Your till is already open."))
    check_vault_gives(staff.branch, floats)
    till = Till.objects.create(staff=staff, branch=staff.branch, opened_at=now)
    write_entries(
        (
            till_entry(till, currency, now, "Apertura de caja"),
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
    check_coins({currency: amount}, "amount")
    till = open_till_of(order.staff, lock=True)
    if till is None:
        raise closed_till()
    order = order.asking("vault", currency, amount)
    if repeated := already_posted(order):
        return repeated
    if amount < 0 and is_blind_to(order.staff, till):
        # Alone, a teller could book a shortage as handed in, or try amounts until one shows what the till holds.
        use_grant_for(
            order, Authorization.Kind.HAND_IN, till, _("A supervisor must receive the cash that goes to the vault.")
        )
    if -amount > (held := cash_held(till)[currency]):
        message = _("The till holds only %(held)s.") % {"held": format_money(held, currency)}
        raise ValidationError(
            {"amount": _("The till does not hold that much.") if is_blind_to(order.staff, till) else message}
        )
    check_vault_gives(till.branch, {currency: amount}, "amount")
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
