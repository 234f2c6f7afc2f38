"""The lists of products and of versions."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from core.pages.filters import DateFilter, FilterSet, RecordFilter
from core.pages.tables import DateColumn, Table
from core.typed.text import fold
from products.models import Product, TariffVersion
from products.selectors import Sale, VersionStatus, sale_of, status_of
from products.tariffs.summary import tea_ranges
from products.templatetags.tariffs import badge


class ComputedColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, orderable=False, empty_values=(), **kwargs)


class ProductTable(Table):
    name = tables.Column(_("Product"), linkify=True)
    kind = tables.Column(_("Kind of product"))
    sale = ComputedColumn(_("Status"))
    teas = ComputedColumn("TEA")
    tariff = ComputedColumn(_("Tariff"))

    def render_sale(self, record: Product) -> str:
        return badge(record, self.request.today)

    def value_sale(self, record: Product) -> str:
        return str(sale_of(record, self.request.today).label)

    def render_teas(self, record: Product) -> str:
        version = record.version_on(self.request.today)
        return tea_ranges(version) if version else "—"

    def render_tariff(self, record: Product) -> str:
        if (version := record.version_on(self.request.today)) is None:
            return "—"
        return format_html('<a href="{}">{}</a>', version.get_absolute_url(), self.value_tariff(record))

    def value_tariff(self, record: Product) -> str:
        version = record.version_on(self.request.today)
        return f"v{version.number} · {version.effective_from:%d/%m/%Y}" if version else ""


class KeepersProductTable(ProductTable):
    coming = ComputedColumn(_("On its way"))

    def _coming(self, product: Product) -> list[tuple[TariffVersion, VersionStatus]]:
        statuses = [(version, status_of(version, self.request.today)) for version in product.versions.all()]
        return [
            pair
            for pair in statuses
            if pair[1] in (VersionStatus.DRAFT, VersionStatus.SUBMITTED, VersionStatus.UPCOMING)
        ]

    def render_coming(self, record: Product) -> str:
        links = [
            (version.get_absolute_url(), version.number, badge(version, self.request.today))
            for version, _state in self._coming(record)
        ]
        return format_html_join("", '<div><a class="text-nowrap" href="{}">v{} {}</a></div>', links)

    def value_coming(self, record: Product) -> str:
        return ", ".join(f"v{version.number}: {state.label}" for version, state in self._coming(record))


class ProductFilters(FilterSet):
    q = django_filters.CharFilter(label=_("Search"), max_length=100, method="named")
    kind = django_filters.ChoiceFilter(label=_("Kind of product"), choices=Product.Kind)
    sale = django_filters.ChoiceFilter(label=_("Status"), choices=Sale.choices, method="selling")

    def named(self, rows: QuerySet[Product], name: str, text: str) -> QuerySet[Product]:
        words = fold(text).split()
        return rows.filter(pk__in=[row.pk for row in rows if all(word in fold(f"{row} {row.code}") for word in words)])

    def selling(self, rows: QuerySet[Product], name: str, state: str) -> QuerySet[Product]:
        return rows.filter(pk__in=[row.pk for row in rows if sale_of(row, self.request.today) == state])


class VersionTable(Table):
    number = tables.Column(_("Version"), linkify=True)
    standing = ComputedColumn(_("Status"))
    effective_from = DateColumn(_("In force from"))
    effective_until = DateColumn(_("In force until"), orderable=False)
    approved_by = tables.Column(_("Approved by"), accessor="approved_by__full_name")
    document = ComputedColumn(_("Formulas and examples"))

    def render_number(self, value: int) -> str:
        return f"v{value}"

    def render_standing(self, record: TariffVersion) -> str:
        return badge(record, self.request.today)

    def value_standing(self, record: TariffVersion) -> str:
        return str(status_of(record, self.request.today).label)

    def render_document(self, record: TariffVersion) -> str:
        return render_to_string("products/library/document.html", {"version": record}, self.request)

    def value_document(self, record: TariffVersion) -> str:
        document = record.stored_document
        return f"{document.filename} (SHA-256 {document.sha256})" if document else record.rendering_failure


class LibraryTable(VersionTable):
    product = tables.Column(
        _("Product"), accessor="product__name", linkify=lambda record: record.product.get_absolute_url()
    )

    class Meta(Table.Meta):
        sequence = ("product", "...")


class LibraryFilters(FilterSet):
    product = RecordFilter(Product.objects.all(), label=_("Product"))
    standing = django_filters.ChoiceFilter(label=_("Status"), choices=VersionStatus.choices, method="standing_today")
    on = DateFilter(label=_("In force on"), method="in_force_on")

    def standing_today(self, rows: QuerySet[TariffVersion], name: str, state: str) -> QuerySet[TariffVersion]:
        return rows.filter(pk__in=[row.pk for row in rows if status_of(row, self.request.today) == state])

    def in_force_on(self, rows: QuerySet[TariffVersion], name: str, day: date) -> QuerySet[TariffVersion]:
        return rows.filter(pk__in=[row.pk for row in rows if status_of(row, day) == VersionStatus.IN_FORCE])
