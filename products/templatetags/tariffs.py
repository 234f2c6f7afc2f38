from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from core.money import format_money, format_rate
from formulas.explain.charges import prices_currency
from formulas.savings import Segment
from formulas.savings_rates import Rate
from products import wording
from products.models import Product, TariffVersion
from products.selectors import sale_of, status_of
from products.tariffs import summary

register = template.Library()
register.filter("charge_price", wording.charge_price)
register.filter("tea_ranges", summary.tea_ranges)

TONES = {"in_force": "good", "on_sale": "good", "submitted": "warn", "upcoming": "info", "not_yet": "info"}


@register.filter
def badge(subject: Product | TariffVersion, today: date) -> str:
    state = sale_of(subject, today) if isinstance(subject, Product) else status_of(subject, today)
    return format_html('<span class="status status-{}">{}</span>', TONES.get(state, "plain"), state.label)


@register.filter
def standing(version: TariffVersion, today: date) -> str:
    return str(status_of(version, today).label)


@register.filter
def validity(version: TariffVersion) -> str:
    start, end = version.effective_from, version.effective_until
    if end is None:
        return _("From %(day)s") % {"day": f"{start:%d/%m/%Y}"}
    if end < start:
        return _("Never in force")
    return _("From %(first)s to %(last)s") % {"first": f"{start:%d/%m/%Y}", "last": f"{end:%d/%m/%Y}"}


register.filter(wording.months_named)


@register.filter
def tea_span(rate: Rate) -> str:
    """For example: 0.50% – 2.50%."""
    teas = [tier.tea for tier in rate.ladder]
    return " – ".join(dict.fromkeys(map(format_rate, (min(teas), max(teas)))))


@register.filter
def tier_list(rate: Rate, currency: str) -> str:
    return "; ".join(wording.tier_lines(rate, currency))


@register.filter
def segment_teas(segment: Segment) -> str:
    return " / ".join(format_rate(tea) for _amount, tea in (*segment.lower_parts, segment.top_part))


@register.filter
def payout_list(payouts: Iterable[int]) -> str:
    return str(get_text_list([wording.payout_name(days).lower() for days in payouts]))


register.filter(prices_currency)
register.filter(wording.payout_name)
register.filter(wording.upkeep_price)
register.filter(wording.break_even_text)
register.filter(summary.teas_by_currency)


@register.filter
def pdf_address(version: TariffVersion, for_whom: str = "staff") -> str:
    """Of the latest edition. The first edition's address has no number."""
    prefix, latest = "public_" if for_whom == "public" else "", len(version.stored_documents)
    if latest > 1:
        return reverse(f"products:{prefix}edition", args=[version.pk, latest])
    return reverse(f"products:{prefix}disclosure", args=[version.pk])


@register.filter
def in_currencies(amount: Decimal, currencies: str | Iterable[str]) -> str:
    """A tariff's fixed figure, which is in the loan's own currency: S/ 10.00 or US$ 10.00."""
    codes = [currencies] if isinstance(currencies, str) else currencies
    return str(get_text_list([format_money(amount, code) for code in codes]))
