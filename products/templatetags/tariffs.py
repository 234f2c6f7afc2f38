from datetime import date

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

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
def validity(version: TariffVersion) -> str:
    start, end = version.effective_from, version.effective_until
    if end is None:
        return _("From %(day)s") % {"day": f"{start:%d/%m/%Y}"}
    if end < start:
        return _("Never in force")
    return _("From %(first)s to %(last)s") % {"first": f"{start:%d/%m/%Y}", "last": f"{end:%d/%m/%Y}"}


register.filter(wording.months_named)
