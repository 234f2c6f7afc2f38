from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from core.money import Currency, format_money
from core.pages.filters import BranchFilter, DateFilter, FilterSet, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, Table
from ledger.models import Channel, Receipt, Till


class ReceiptTable(Table):
    on_phone = ("number", "holder", "amount")

    number = tables.Column(linkify=True, attrs={"td": {"class": "text-nowrap"}})
    issued_at = DateColumn(order_by="pk")
    value_date = DateColumn()
    kind = tables.Column()
    holder = tables.Column()
    contract = tables.Column(attrs={"td": {"class": "text-nowrap"}})
    channel = tables.Column()
    reference = tables.Column(visible=False)
    currency = tables.Column(visible=False)
    amount = AmountColumn(currency="currency")
    staff = tables.Column(visible=False)
    reversal = tables.Column(_("Reversed by"), visible=False)

    class Meta(Table.Meta):
        model = Receipt
        fields = ()
        empty_text = _("No receipts yet. Each payment, disbursement, deposit and withdrawal issues one.")

    def row_class(self, record: Any) -> str:
        return "struck" if hasattr(record, "reversal") else ""


class TillReceiptTable(ReceiptTable):
    on_phone = ("number", "kind", "cash_in")

    cash_in = AmountColumn(_("In cash"), currency="currency", orderable=False)

    class Meta(ReceiptTable.Meta):
        exclude = ("channel",)
        empty_text = _("No cash has moved through this till.")


class ReceiptSearchFilter(SearchFilter):
    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        """A whole receipt, loan or account number is found by an index. Anything else reads the receipts."""
        if not value:
            return queryset
        exact = queryset.filter(Q(number=value) | Q(contract=value.upper()))
        return exact if exact.exists() else super().filter(queryset, value)


class ReceiptFilter(FilterSet):
    q = ReceiptSearchFilter("number", "contract", "holder", "holder_document", "reference")
    kind = django_filters.ChoiceFilter(label=_("Operation"), choices=Receipt.Kind)
    channel = django_filters.ChoiceFilter(label=_("Method"), choices=Channel)
    currency = django_filters.ChoiceFilter(label=_("Currency"), choices=Currency)
    since = DateFilter("booked_on", "gte", label=_("From"))
    until = DateFilter("booked_on", "lte", label=_("To"))
    branch = BranchFilter()


class TillReceiptFilter(ReceiptFilter):
    channel = since = until = branch = None  # type: ignore[assignment]


class TillTable(Table):
    on_phone = ("staff", "opened_at", "soles", "differences")

    staff = tables.Column(linkify=lambda record: record.get_absolute_url(), order_by="staff__full_name")
    branch = tables.Column()
    opened_at = DateColumn()
    closed_at = DateColumn(default=_("Still open"))
    soles = AmountColumn(_("Soles in the till"), orderable=False)
    dollars = AmountColumn(_("Dollars in the till"), orderable=False)
    differences = tables.Column(_("Differences"), empty_values=(), orderable=False)

    class Meta(Table.Meta):
        model = Till
        fields = ()
        empty_text = _("No till has been opened yet.")

    def render_differences(self, record: Till) -> str:
        counts = [count for count in record.counts.all() if count.difference]
        if not counts:
            return str(_("It balanced")) if record.closed_at else ""
        return f"{', '.join(format_money(count.difference, count.currency) for count in counts)}: {counts[0].reason}"


class TillFilter(FilterSet):
    q = SearchFilter("staff__full_name")
    since = DateFilter("opened_at__date", "gte", label=_("From"))
    until = DateFilter("opened_at__date", "lte", label=_("To"))
    branch = BranchFilter()


def listed_receipts() -> QuerySet[Receipt]:
    return Receipt.objects.select_related("staff", "reversal").defer("items", "notes").order_by("-pk")
