"""Read numbers as people type them, and refuse any that could be read two ways."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import SYMBOLS

_CURRENCY_MARK = re.compile(r"^(?:(?P<PEN>S/\.?|PEN)|(?P<USD>US\$|USD|\$))\s*", re.IGNORECASE)
_LONGEST = 30
# Each style is its pattern, its thousands separator and its decimal separator.
_STYLES = [
    (re.compile(r"\d+(\.\d*)?|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII), ",", "."),
    (re.compile(r"\d+(,\d+)?|[1-9]\d{0,2}(\.\d{3})+(,\d+)?", re.ASCII), ".", ","),
    (re.compile(r"[1-9]\d{0,2}( \d{3})+(\.\d+)?", re.ASCII), " ", "."),
    (re.compile(r"[1-9]\d{0,2}( \d{3})+,\d+", re.ASCII), " ", ","),
]


def _readings(text: str) -> list[Decimal]:
    """Every value that the text can mean, with the Peruvian reading first."""
    text = " ".join(text.split())
    if text.startswith(("-", "−")):
        raise ValidationError(_("It cannot be negative."), code="negative")
    if len(text) > _LONGEST:
        raise ValidationError(_("That number is too long."), code="invalid")
    found = [
        Decimal(text.replace(thousands, "").replace(point, "."))
        for pattern, thousands, point in _STYLES
        if pattern.fullmatch(text)
    ]
    return list(dict.fromkeys(found))


def _decimals(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2])


def parse_amount(text: str, currency: str | None = None) -> Decimal:
    text = text.strip()
    if mark := _CURRENCY_MARK.match(text):
        if currency and mark.lastgroup != currency:
            message = _("This amount must be in %(expected)s, and it is marked %(typed)s.")
            raise ValidationError(message % {"expected": SYMBOLS[currency], "typed": mark[0].strip()}, code="currency")
        text = text[mark.end() :]
    readings = _readings(text)
    if not readings:
        raise ValidationError(_("That is not an amount. Write it like 1234.50 or 1,234.50."), code="invalid")
    if len(readings) > 1:
        message = _(
            "“%(typed)s” could be thousands, or an amount with three decimals. "
            "Write %(thousands)s for thousands; otherwise use two decimals at most."
        )
        raise ValidationError(message % {"typed": text, "thousands": max(readings)}, code="ambiguous")
    if _decimals(readings[0]) > 2:
        raise ValidationError(_("An amount has two decimals at most."), code="decimals")
    return Decimal(f"{readings[0]:.2f}")


def parse_rate(text: str, places: int) -> Decimal:
    """A percentage or an exchange rate: neither is written with thousands, so one separator is the decimal one."""
    readings = _readings(text.strip().removesuffix("%"))
    if not readings:
        raise ValidationError(_("That is not a rate. Write it like 42.58."), code="invalid")
    rate = min(readings)
    if _decimals(rate.normalize()) > places:
        raise ValidationError(_("Use %(places)s decimals at most.") % {"places": places}, code="decimals")
    return rate
