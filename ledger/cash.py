"""Notes and coins: which till, how they are rounded, and whether there are enough."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Q, Sum
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.models import Controls, Staff
from core.money import Currency, format_money
from formulas.money import ZERO, add_up, cash_collected, cash_paid
from ledger.models import Till


class Cash(NamedTuple):
    """`handled` is positive when it comes in."""

    handled: Decimal
    rounding: Decimal
    change: Decimal | None


def in_cash(amount: Decimal, currency: str, tendered: Decimal | None = None) -> Cash:
    """Soles are rounded to the smallest coin, in the client's favour. Dollars have cents."""
    handled = amount
    if currency == Currency.PEN:
        handled = cash_collected(amount) if amount > 0 else -cash_paid(-amount)
    if tendered is None or amount <= 0:
        return Cash(handled, amount - handled, None)
    if tendered < handled:
        message = _("That is less than the %(amount)s to collect.") % {"amount": format_money(handled, currency)}
        raise ValidationError({"tendered": message})
    return Cash(handled, amount - handled, tendered - handled)


def in_cash_each(shares: Sequence[Decimal], currency: str) -> Cash:
    each = [in_cash(share, currency) for share in shares]
    return Cash(add_up(cash.handled for cash in each), add_up(cash.rounding for cash in each), None)


def check_a_coin_moves(amount: Decimal, currency: str) -> None:
    """Less would come in as no cash at all, or go out as several times itself."""
    if not in_cash(abs(amount), currency).handled:
        raise ValidationError({"amount": _("That is less than the smallest coin.")})


def check_coins(amounts: Mapping[str, Decimal], field: str | None = None) -> None:
    """By currency."""
    message = _("Cash in soles comes in multiples of 0.10.")
    odd = {field or currency: message for currency, amount in amounts.items() if in_cash(amount, currency).rounding}
    if odd:
        raise ValidationError(odd)


def is_blind_to(staff: Staff, till: Till) -> bool:
    """Whether this person must count the till without seeing what the books say."""
    return (
        till.staff_id == staff.pk and not till.closed_at and not staff.is_supervisor and Controls.current().counts_blind
    )


def open_till_of(staff: Staff, *, lock: bool = False) -> Till | None:
    tills = Till.objects.select_for_update(no_key=True) if lock else Till.objects.all()
    return next(iter(tills.filter(staff_id=staff.pk, closed_at=None)), None)


def closed_till() -> ValidationError:
    message = _("Your till is closed. {open_it} in another tab, then confirm again: this form keeps what you typed.")
    link = format_html('<a href="{}" target="_blank">{}</a>', reverse("ledger:till"), _("Open it"))
    return ValidationError({"channel": format_html(message, open_it=link)})


def cash_held(till: Till) -> dict[str, Decimal]:
    sums = dict(till.lines.values_list("entry__currency").annotate(Sum("amount")))
    return {currency: sums.get(currency, ZERO) for currency in Currency.values}


class CashFlow(NamedTuple):
    currency: str
    opening: Decimal
    taken: Decimal
    paid: Decimal


def cash_flows(till: Till) -> list[CashFlow]:
    """How the drawer came to hold what it does. Only the opening and the count move its cash with no receipt."""
    with_receipt = Q(entry__receipt__isnull=False)
    sums = till.lines.values_list("entry__currency").annotate(
        opening=Sum("amount", filter=Q(entry__receipt=None, amount__gt=0), default=ZERO),
        taken=Sum("amount", filter=with_receipt & Q(amount__gt=0), default=ZERO),
        paid=Sum("amount", filter=with_receipt & Q(amount__lt=0), default=ZERO),
    )
    return [CashFlow(currency, opening, taken, abs(paid)) for currency, opening, taken, paid in sorted(sums)]


def check_cash_held(till: Till, currency: str, needed: Decimal) -> None:
    held = cash_held(till)[currency]
    if needed > held:
        if is_blind_to(till.staff, till):
            raise ValidationError({"channel": _("The till does not hold that much. Bring cash from the vault first.")})
        message = _("The till holds %(held)s, and this needs %(needed)s. Bring cash from the vault first.")
        values = {"held": format_money(held, currency), "needed": format_money(needed, currency)}
        raise ValidationError({"channel": message % values})
