"""Notes and coins: which till, how they are rounded, and whether there are enough."""

from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.models import Staff
from core.money import Currency, format_money
from formulas.money import ZERO, cash_collected, cash_paid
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


def open_till_of(staff: Staff, *, lock: bool = False) -> Till | None:
    tills = Till.objects.select_for_update(no_key=True) if lock else Till.objects.all()
    return tills.filter(staff=staff, closed_at=None).first()


def closed_till() -> ValidationError:
    message = _("Your till is closed. {open_it} in another tab, then confirm again: this form keeps what you typed.")
    link = format_html('<a href="{}" target="_blank">{}</a>', reverse("ledger:till"), _("Open it"))
    return ValidationError({"channel": format_html(message, open_it=link)})


def cash_held(till: Till) -> dict[str, Decimal]:
    sums = dict(till.lines.values_list("entry__currency").annotate(Sum("amount")))
    return {currency: sums.get(currency, ZERO) for currency in Currency.values}


def check_cash_held(till: Till, currency: str, needed: Decimal) -> None:
    held = cash_held(till)[currency]
    if needed > held:
        message = _("The till holds %(held)s, and this needs %(needed)s. Bring cash from the vault first.")
        values = {"held": format_money(held, currency), "needed": format_money(needed, currency)}
        raise ValidationError({"channel": message % values})
