"""The lists of a vault's movements, and of large cash operations."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.filters import BranchFilter, DateFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, Table


class VaultTable(Table):
    on_phone = ("day", "memo", "amount")

    day = DateColumn(_("Date"), accessor="entry__booked_on", order_by="entry")
    memo = tables.Column(_("Description"), accessor="entry__memo")
    receipt = tables.Column(_("Receipt"), accessor="entry__receipt", linkify=True, orderable=False)
    currency = tables.Column(_("Currency"), accessor="entry__currency", visible=False)
    amount = AmountColumn(_("Amount"), currency="entry__currency")

    class Meta(Table.Meta):
        empty_text = _("No cash has moved through this vault. Count it to set its opening balance.")


class LargeCashTable(Table):
    on_phone = ("receipt", "holder", "cash")

    receipt = tables.Column(_("Receipt"), linkify=True, attrs={"td": {"class": "text-nowrap"}})
    issued_at = DateColumn(_("Issued"), accessor="receipt__issued_at")
    kind = tables.Column(_("Operation"), accessor="receipt__kind")
    holder = tables.Column(_("Holder"), accessor="receipt__holder")
    document = tables.Column(_("Document"), accessor="receipt__holder_document", visible=False)
    contract = tables.Column(_("Loan or account"), accessor="receipt__contract", visible=False)
    currency = tables.Column(_("Currency"), accessor="receipt__currency", visible=False)
    cash = AmountColumn(_("In cash"), accessor="receipt__cash_in", currency="receipt__currency", orderable=False)
    source = tables.Column(_("Source or use of the funds"))
    bearer = tables.Column(_("Brought or taken by"))
    branch = tables.Column(_("Branch"), accessor="receipt__branch", visible=False)
    staff = tables.Column(_("Served by"), accessor="receipt__staff", visible=False)
    reversal = tables.Column(_("Reversed by"), accessor="receipt__reversal", visible=False)

    class Meta(Table.Meta):
        empty_text = _("No cash operation has reached the amount that the controls set.")

    def row_class(self, record: Any) -> str:
        return "struck" if hasattr(record.receipt, "reversal") else ""


class LargeCashFilters(FilterSet):
    q = SearchFilter("receipt__holder", "receipt__holder_document", "source", "bearer")
    currency = django_filters.ChoiceFilter("receipt__currency", label=_("Currency"), choices=Currency)
    since = DateFilter("receipt__booked_on", "gte", label=_("From"))
    until = DateFilter("receipt__booked_on", "lte", label=_("To"))
    branch = BranchFilter("receipt__branch")
