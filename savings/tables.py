from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.money import Currency
from core.pages.filters import BranchFilter, FilterSet, RecordFilter, SearchFilter
from core.pages.tables import AmountColumn, DateColumn, Table
from members.search import matching
from products.models import Product
from savings.models import Movement, SavingsAccount
from savings.selectors import numbered

_WORKED_BY_MONTH = (Movement.Kind.INTEREST, Movement.Kind.UPKEEP)


class AccountTable(Table):
    on_phone = ("number", "holder", "balance")

    number = tables.Column(_("Account"), linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}})
    old_code = tables.Column(_("Old code"), visible=False)
    holder = tables.Column(_("Holder"), accessor="member__name", order_by="member__search_name")
    document = tables.Column(_("Document number"), accessor="member__document_number", visible=False)
    product = tables.Column(_("Product"), accessor="product__name")
    branch = tables.Column(_("Branch"), accessor="branch__name")
    opened_on = DateColumn(_("Opened on"))
    currency = tables.Column(_("Currency"), visible=False)
    balance = AmountColumn(_("Balance"), currency="currency")
    accrued = AmountColumn(_("Accrued interest"))
    status_label = tables.Column(_("Status"), order_by="closed_on")

    class Meta(Table.Meta):
        empty_text = _("No savings accounts yet. Open the first one, or import them from a spreadsheet.")

    def render_status_label(self, record: SavingsAccount) -> str:
        return format_html('<span class="status status-{}">{}</span>', record.status, record.status_label)

    def value_status_label(self, record: SavingsAccount) -> str:
        return str(record.status_label)


class AccountFilters(FilterSet):
    q = SearchFilter(label=_("Holder or account"), method="by_text")
    product = RecordFilter(Product.objects.filter(kind=Product.Kind.SAVINGS), label=_("Product"))
    currency = django_filters.ChoiceFilter(label=_("Currency"), choices=Currency)
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("open", pgettext_lazy("account", "Open")), ("closed", pgettext_lazy("account", "Closed"))],
        method="by_status",
    )
    branch = BranchFilter()

    def by_text(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        exact = queryset.filter(numbered(value))
        return exact if exact.exists() else queryset.filter(matching(value, "member"))

    def by_status(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(closed_on__isnull=value == "open")


class MovementTable(Table):
    """Rows of `statement_lines`, which keep their order because each balance follows from the one before."""

    value_date = DateColumn(_("Value date"), accessor="movement__value_date")
    booked_on = DateColumn(_("Booking date"), accessor="movement__booked_on", visible=False)
    operation = tables.TemplateColumn(verbose_name=_("Operation"), template_name="savings/movement_cell.html")
    receipt = tables.Column(
        _("Receipt"), accessor="movement__receipt", linkify=True, default="", attrs={"td": {"class": "text-nowrap"}}
    )
    credit = AmountColumn(_("Paid in"), default="")
    debit = AmountColumn(_("Paid out"), default="")
    itf = AmountColumn("ITF", accessor="movement__itf")
    balance = AmountColumn(_("Balance"))

    class Meta(Table.Meta):
        orderable = False
        empty_text = _("No movements yet.")

    def row_class(self, record: Any) -> str:
        return "struck" if hasattr(record.movement, "reversal") else ""

    def render_credit(self, value: Any, record: Any, column: AmountColumn) -> str:
        figure = column.render(value, record)
        return _explained(figure, record.movement.month_url) if record.movement.kind in _WORKED_BY_MONTH else figure

    render_debit = render_credit

    def render_itf(self, value: Any, record: Any, column: AmountColumn) -> str:
        return _explained(column.render(value, record), record.movement.itf_url) if value else ""

    def value_credit(self, value: Any) -> Any:
        return value

    value_debit = value_itf = value_credit

    def value_operation(self, record: Any) -> str:
        return f"{record.movement.label} {record.movement.detail}".strip()

    def value_receipt(self, value: Any) -> str:
        return str(value)


def _explained(figure: str, url: str) -> str:
    return format_html(
        '<button type="button" class="explain" hx-get="{}" hx-target="#explanation-body">{}</button>', url, figure
    )
