"""Names of audited values that are not fields of the record's subject."""

from django.utils.translation import gettext_lazy as _

LABELS = {
    "PEN": _("Soles"),
    "USD": _("Dollars"),
    "amount": _("Amount"),
    "checked": _("Records checked"),
    "choice": _("Client's choice"),
    "collateral": _("Collateral"),
    "expenses": _("Monthly expenses"),
    "file": _("File"),
    "home_branch": _("Home branch"),
    "income": _("Monthly income"),
    "installments": _("Instalments"),
    "ip_address": _("Network address"),
    "itf": "ITF",
    "logo": _("Logo"),
    "members": _("Group members"),
    "president": _("President"),
    "purpose": _("Purpose"),
    "reason": _("Reason"),
    "receipt": _("Receipt"),
    "secretary": _("Secretary"),
    "treasurer": _("Treasurer"),
    "value_date": _("Value date"),
}
