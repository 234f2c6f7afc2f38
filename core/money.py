"""Amounts in the database and on the page."""

from decimal import Decimal
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

SYMBOLS = {"PEN": "S/", "USD": "US$"}
NO_BREAK_SPACE = "\u00a0"

Written = TypeVar("Written", contravariant=True)
Read = TypeVar("Read", covariant=True)


class Currency(models.TextChoices):
    PEN = "PEN", _("Soles")
    USD = "USD", _("Dollars")


class CentsField(models.Field[Written, Read]):
    """A Decimal amount stored as whole cents, because SQLite adds decimals as floats."""

    # django-stubs fills in Written and Read from these, adding None where the field is nullable.
    _pyi_private_set_type: Decimal
    _pyi_private_get_type: Decimal

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        if value is None:
            return None
        in_cents = Decimal(value).scaleb(2)
        if in_cents != in_cents.to_integral_value():
            raise ValueError(f"{value} is not a whole number of cents")
        return int(in_cents)


def format_amount(amount: Decimal) -> str:
    """1,234.50"""
    return f"{amount + 0:,.2f}"


def format_money(amount: Decimal, currency: str) -> str:
    """S/ 1,234.50 or −S/ 1,234.50"""
    return f"{'−' if amount < 0 else ''}{SYMBOLS[str(currency)]}{NO_BREAK_SPACE}{format_amount(abs(amount))}"


def format_rate(percentage: Decimal) -> str:
    """42.58%, with at least two decimals and no digit lost."""
    decimals = len(f"{percentage:f}".partition(".")[2].rstrip("0"))
    return f"{percentage:,.{max(decimals, 2)}f}%"
