"""Filters that every template has."""

from decimal import Decimal
from typing import Any

from django import template

from core.access import may_open
from core.money import format_amount, format_money, format_rate
from formulas.money import round_to

register = template.Library()

NO_VALUE = "—"


@register.filter
def amount(value: Any) -> str:
    """1,234.50"""
    if value in (None, ""):
        return NO_VALUE
    return format_amount(Decimal(getattr(value, "amount", value))).replace("-", "−")


@register.filter
def precise(value: Decimal) -> str:
    """1,234.5678, for a figure that is not rounded to the cent."""
    return f"{round_to(value, 4):,f}"


@register.filter
def money(value: Any, currency: str = "") -> str:
    """S/ 1,234.50, from an amount and its currency or from a Money."""
    if value in (None, ""):
        return NO_VALUE
    return format_money(Decimal(getattr(value, "amount", value)), currency or value.currency.code)


@register.filter
def rate(value: Any) -> str:
    """42.58%"""
    return NO_VALUE if value in (None, "") else format_rate(Decimal(value))


@register.filter
def item(mapping: Any, key: Any) -> Any:
    return mapping.get(key)


@register.filter
def can(user: Any, route: str) -> bool:
    """Whether to offer a link: the same rule that guards its page."""
    return may_open(user, route)
