"""The lists of products and of versions."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from core.pages.filters import DateFilter, FilterSet
from core.pages.tables import DateColumn, Table
from core.typed.text import fold
from products.models import Product, TariffVersion
from products.selectors import Sale, Standing, sale_of, standing_of
from products.tariffs.summary import tea_ranges
from products.templatetags.tariffs import badge


class ComputedColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, orderable=False, empty_values=(), **kwargs)


def _latest_in_force(product: Product) -> TariffVersion | None:
    return product.version_on(timezone.localdate())


class ProductTable(Table):
    name = tables.Column(_("Product"), linkify=True)
    kind = tables.Column(_("Kind of product"))
    sale = ComputedColumn(_("Status"))
    teas = ComputedColumn("TEA")
    tariff = ComputedColumn(_("Tariff"))

    def render_sale(self, record: Product) -> str:
        return badge(record)

    def value_sale(self, record: Product) -> str:
        return str(sale_of(record, timezone.localdate()).label)

    def render_teas(self, record: Product) -> str:
        version = _latest_in_force(record)
        return tea_ranges(version) if version else "—"

    def render_tariff(self, record: Product) -> str:
        if (version := _latest_in_force(record)) is None:
            return "—"
        return format_html('<a href="{}">{}</a>', version.get_absolute_url(), self.value_tariff(record))

    def value_tariff(self, record: Product) -> str:
        version = _latest_in_force(record)
        return f"v{version.number} · {version.effective_from:%d/%m/%Y}" if version else ""


class KeepersProductTable(ProductTable):
    coming = ComputedColumn(_("On its way"))

    def _coming(self, product: Product) -> list[tuple[TariffVersion, Standing]]:
        stands = [(version, standing_of(version, timezone.localdate())) for version in product.versions.all()]
        return [pair for pair in stands if pair[1] in (Standing.DRAFT, Standing.SUBMITTED, Standing.UPCOMING)]

    def render_coming(self, record: Product) -> str:
        links = [
            (version.get_absolute_url(), version.number, badge(version)) for version, _state in self._coming(record)
        ]
        return format_html_join("", '<div><a class="text-nowrap" href="{}">v{} {}</a></div>', links)

    def value_coming(self, record: Product) -> str:
        return ", ".join(f"v{version.number}: {state.label}" for version, state in self._coming(record))


class ProductFilters(FilterSet):
    q = django_filters.CharFilter(label=_("Search"), max_length=100, method="named")
    kind = django_filters.ChoiceFilter(label=_("Kind of product"), choices=Product.Kind.choices)
    sale = django_filters.ChoiceFilter(label=_("Status"), choices=Sale.choices, method="selling")

    def named(self, rows: QuerySet[Product], name: str, text: str) -> QuerySet[Product]:
        words = fold(text).split()
        return rows.filter(pk__in=[row.pk for row in rows if all(word in fold(f"{row} {row.code}") for word in words)])

    def selling(self, rows: QuerySet[Product], name: str, state: str) -> QuerySet[Product]:
        return rows.filter(pk__in=[row.pk for row in rows if sale_of(row, timezone.localdate()) == state])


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
        return badge(record)

    def value_standing(self, record: TariffVersion) -> str:
        return str(standing_of(record, timezone.localdate()).label)

    def render_document(self, record: TariffVersion) -> str:
        return render_to_string("products/library/document.html", {"version": record}, getattr(self, "request", None))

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
    product = django_filters.ModelChoiceFilter(label=_("Product"), queryset=Product.objects.all())
    standing = django_filters.ChoiceFilter(label=_("Status"), choices=Standing.choices, method="standing_today")
    on = DateFilter(label=_("In force on"), method="in_force_on")

    def standing_today(self, rows: QuerySet[TariffVersion], name: str, state: str) -> QuerySet[TariffVersion]:
        return rows.filter(pk__in=[row.pk for row in rows if standing_of(row, timezone.localdate()) == state])

    def in_force_on(self, rows: QuerySet[TariffVersion], name: str, day: date) -> QuerySet[TariffVersion]:
        return rows.filter(pk__in=[row.pk for row in rows if standing_of(row, day) == Standing.IN_FORCE])
