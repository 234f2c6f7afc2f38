"""Names of audited values that are not fields of the record's subject."""

from django.utils.translation import gettext_lazy as _

LABELS = {
    "PEN": _("Soles"),
    "USD": _("Dollars"),
    "amount": _("Amount"),
    "checked": _("Records checked"),
    "home_branch": _("Home branch"),
    "ip_address": _("Network address"),
    "itf": "ITF",
    "logo": _("Logo"),
    "members": _("Group members"),
    "president": _("President"),
    "reason": _("Reason"),
    "receipt": _("Receipt"),
    "secretary": _("Secretary"),
    "treasurer": _("Treasurer"),
    "value_date": _("Value date"),
}
