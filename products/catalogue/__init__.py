"""Sample products, loaded as ordinary tariff data."""

from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_noop

from core.models import Staff
from core.trail import audit
from products.catalogue import deposits, groups, loans, savings
from products.catalogue.entry import SampleProduct
from products.models import Product, TariffVersion

ENTRIES = {
    entry.product["code"]: entry for entry in (*loans.ENTRIES, *groups.ENTRIES, *savings.ENTRIES, *deposits.ENTRIES)
}


@transaction.atomic
def load_catalogue(*, staff: Staff | None, approved_at: datetime | None = None) -> dict[str, Product]:
    """The products by code. Unapproved, they are drafts to adapt. One that already exists is left as it is."""
    return {code: load_entry(entry, staff=staff, approved_at=approved_at) for code, entry in ENTRIES.items()}


def load_entry(entry: SampleProduct, *, staff: Staff | None, approved_at: datetime | None = None) -> Product:
    if existing := Product.objects.filter(Q(code=entry.product["code"]) | Q(name=entry.product["name"])).first():
        return existing
    product = Product.objects.create(**entry.product)
    for number, source in enumerate(entry.versions, start=1):
        version = TariffVersion(
            product=product, number=number, effective_from=source.effective_from, notes=source.notes, edited_by=staff
        )
        version.fill(source.conditions, source.typical)
        if approved_at:
            version.status, version.approved_at = TariffVersion.Status.APPROVED, approved_at
            version.submitted_by = version.approved_by = staff
        version.save()
        audit.record(staff, gettext_noop("Loaded a sample tariff"), version, after={"status": version.status})
    return product
