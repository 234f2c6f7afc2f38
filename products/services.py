"""Products, and the dated tables that an administrator keeps: caps, ITF rates and holidays."""

from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Role, Staff
from core.trail import audit
from core.typed.text import fold
from products.models import Holiday, ItfRate, Product, RateCap, TariffVersion
from products.styles import in_style
from products.tariffs.versions import start_version

Dated = TypeVar("Dated", RateCap, ItfRate, Holiday)

DETAILS = ("name", "code", "description", "kind", "credit_type", "savings_type", "records_employer", "withdrawn_on")
SAVED = {
    RateCap: gettext_noop("Set a rate cap"),
    ItfRate: gettext_noop("Set an ITF rate"),
    Holiday: gettext_noop("Set a holiday"),
}
REMOVED = {
    RateCap: gettext_noop("Removed a rate cap"),
    ItfRate: gettext_noop("Removed an ITF rate"),
    Holiday: gettext_noop("Removed a holiday"),
}


def settled_fields(product: Product) -> tuple[str, ...]:
    """What can no longer change, because drafts, contracts or the caps depend on it."""
    return ("kind", "credit_type", "savings_type") if product.approved_versions() else ("kind",)


@transaction.atomic
def create_product(*, staff: Staff, today: date, style: str = "", **details: Any) -> Product:
    """It starts with a draft of its first tariff. An individual loan's may be in one of the `STYLES`."""
    require(staff, Role.ADMINISTRATOR)
    product = Product(**details)
    _save_checked(product)
    audit.record(staff, gettext_noop("Created a product"), product, after=audit.values_of(product, DETAILS))
    draft = start_version(staff=staff, product=product, today=today)
    if style and product.kind == Product.Kind.LOAN:
        draft.fill(in_style(draft.loan, style), draft.typical_loan)
        draft.save()
    return product


@transaction.atomic
def update_product(*, staff: Staff, product: Product, **details: Any) -> Product:
    require(staff, Role.ADMINISTRATOR)
    product = Product.objects.select_for_update().get(pk=product.pk)
    before = audit.values_of(product, DETAILS)
    for name in settled_fields(product):
        if details.get(name, before[name]) != before[name]:
            raise ValidationError({name: _("This can no longer change. Create another product instead.")})
    for name, value in details.items():
        setattr(product, name, value)
    _save_checked(product)
    audit.record(
        staff, gettext_noop("Edited a product"), product, before=before, after=audit.values_of(product, DETAILS)
    )
    return product


@transaction.atomic
def delete_product(*, staff: Staff, product: Product) -> None:
    """With its drafts. No contract can exist before a version is approved."""
    require(staff, Role.ADMINISTRATOR)
    locked = Product.objects.select_for_update().filter(pk=product.pk).first()
    if locked is None:
        return
    if locked.approved_versions():
        raise ValidationError(_("It has an approved tariff, so it cannot be deleted. Withdraw it from sale instead."))
    for version in TariffVersion.objects.filter(product__kind=Product.Kind.DEPOSIT):
        if any(band.product_id == locked.pk for band in version.deposit.early):
            raise ValidationError(
                _("%(version)s takes a rate from this product. Change it first.") % {"version": version}
            )
    audit.record(staff, gettext_noop("Deleted a product"), locked, before=audit.values_of(locked, DETAILS))
    locked.versions.all().delete()
    locked.delete()


def _save_checked(product: Product) -> None:
    product.code = product.code or slugify(product.name)[:40]
    for unused in {"credit_type", "savings_type"} - {product.family.type_field}:
        setattr(product, unused, "")
    product.records_employer = product.records_employer and product.kind == Product.Kind.LOAN
    problems = {}
    if product.family.type_field and not getattr(product, product.family.type_field):
        problems[product.family.type_field] = _("Choose one.")
    # An import names a product by either, ignoring case and accents.
    taken = {fold(text) for pair in Product.objects.exclude(pk=product.pk).values_list("name", "code") for text in pair}
    if fold(product.name) in taken:
        problems["name"] = _("Another product already has this name.")
    elif fold(product.code) in taken:
        problems["code"] = _("Another product already has this code.")
    if problems:
        raise ValidationError(problems)
    product.full_clean()
    product.save()


@transaction.atomic
def save_dated(*, staff: Staff, row: Dated, **values: Any) -> Dated:
    """Add or correct a row of a dated table. Signed schedules and posted receipts keep what they were made with."""
    require(staff, Role.ADMINISTRATOR)
    before = _values(row) if row.pk else None
    for name, value in values.items():
        setattr(row, name, value)
    dated_by = "day" if isinstance(row, Holiday) else "since"
    if type(row).objects.filter(**{dated_by: getattr(row, dated_by)}).exclude(pk=row.pk).exists():
        raise ValidationError({dated_by: _("The list already has this date. Edit that row instead.")})
    row.full_clean()
    row.save()
    audit.record(staff, SAVED[type(row)], row, before=before, after=_values(row))
    return row


@transaction.atomic
def remove_dated(*, staff: Staff, row: RateCap | ItfRate | Holiday) -> None:
    require(staff, Role.ADMINISTRATOR)
    if isinstance(row, ItfRate) and ItfRate.objects.count() == 1:
        raise ValidationError(
            _("The only ITF rate cannot be removed. To stop withholding, see the institution's page.")
        )
    audit.record(staff, REMOVED[type(row)], row, before=_values(row))
    row.delete()


def _values(row: models.Model) -> dict[str, Any]:
    return audit.values_of(row, (field.name for field in row._meta.fields if not field.primary_key))
