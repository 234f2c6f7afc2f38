"""A tariff's settings in a lender's words."""

from django.utils.translation import gettext as _

from products.conditions import Every


def frequency_name(every: Every) -> str:
    names: dict[Every, str] = {"monthly": _("Monthly"), 1: _("Daily"), 7: _("Weekly")}
    return names.get(every) or _("Every %(days)s days") % {"days": every}
