"""Where a product or a version stands on a given day."""

from datetime import date

from django.db import models
from django.utils.translation import pgettext_lazy

from products.models import Edition, Product, TariffVersion


class VersionStatus(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("tariff", "Draft")
    SUBMITTED = "submitted", pgettext_lazy("tariff", "Awaiting approval")
    UPCOMING = "upcoming", pgettext_lazy("tariff", "Not yet in force")
    IN_FORCE = "in_force", pgettext_lazy("tariff", "In force")
    EARLIER = "earlier", pgettext_lazy("tariff", "Earlier")
    WITHDRAWN = "withdrawn", pgettext_lazy("tariff", "Product withdrawn")


class Sale(models.TextChoices):
    ON_SALE = "on_sale", pgettext_lazy("product", "On sale")
    NOT_YET = "not_yet", pgettext_lazy("product", "Not yet on sale")
    WITHDRAWN = "withdrawn", pgettext_lazy("product", "Withdrawn")


def status_of(version: TariffVersion, day: date) -> VersionStatus:
    """A withdrawn savings product's version stays in force: its accounts still earn."""
    if not version.is_approved:
        return VersionStatus(version.status)
    if version.product.is_withdrawn(day) and version.product.family.ends_with_sale:
        return VersionStatus.WITHDRAWN
    if version.product.version_on(max(day, version.effective_from)) != version:
        return VersionStatus.EARLIER
    return VersionStatus.UPCOMING if version.effective_from > day else VersionStatus.IN_FORCE


def sale_of(product: Product, day: date) -> Sale:
    if product.is_withdrawn(day):
        return Sale.WITHDRAWN
    return Sale.ON_SALE if product.version_on(day) else Sale.NOT_YET


def all_versions() -> models.QuerySet[TariffVersion]:
    """Each version comes with its product's other versions and its disclosures, but without the PDFs' bytes."""
    editions = Edition.objects.select_related("document", "issued_by").defer("document__content")
    versions = TariffVersion.objects.select_related("product", "approved_by", "disclosure__document")
    return versions.defer("disclosure__document__content").prefetch_related(
        "product__versions", models.Prefetch("later_editions", editions)
    )
