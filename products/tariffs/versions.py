"""A tariff version's life: draft, submitted, approved by a second person."""

from datetime import date, datetime

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import translation
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Institution, Role, Staff
from core.trail import audit
from products.conditions import Conditions, Typical
from products.kinds import kind_of
from products.models import Product, TariffVersion
from products.pricing.caps import Objections
from products.tariffs.library import KEEPERS, queue_disclosure
from products.tariffs.review import predecessor, review
from products.tariffs.summary import describe

Status = TariffVersion.Status


def check_workable(version: TariffVersion) -> None:
    """Its settings agree and its typical operation can be worked out. That operation's fields are `typical.NAME`."""
    kind = kind_of(version.product)
    found = Objections(list(dict.fromkeys(kind.incoherences(version))))
    if found.breaches:
        raise ValidationError(found.by_field())
    try:
        kind.sample(version)
    except ValidationError as refusal:
        raise ValidationError({f"typical.{name}": texts for name, texts in refusal.message_dict.items()}) from refusal


@transaction.atomic
def start_version(*, staff: Staff, product: Product, today: date, source: TariffVersion | None = None) -> TariffVersion:
    """A new draft: a copy of `source`, or of the product's latest version if it has one."""
    require(staff, Role.ADMINISTRATOR)
    product = Product.objects.select_for_update().get(pk=product.pk)
    source = source or product.versions.last()
    version = TariffVersion(product=product, effective_from=today)
    if source:
        version.effective_from, version.notes = max(today, source.effective_from), source.notes
        kind_of(product).fill_copy(version, source)
    else:
        kind_of(product).fill_first(version)
    version.number = (product.versions.aggregate(last=Max("number"))["last"] or 0) + 1
    version.edited_by = staff
    version.save()
    audit.record(staff, gettext_noop("Started a tariff version"), version, after=_audited(version))
    return version


@transaction.atomic
def save_draft(
    *,
    staff: Staff,
    version: TariffVersion,
    effective_from: date,
    conditions: Conditions,
    typical: Typical,
    notes: str,
    seen: str | None = None,
) -> TariffVersion:
    """`seen` is the fingerprint of the version as this person saw it."""
    require(staff, Role.ADMINISTRATOR)
    version = _locked(version, Status.DRAFT, seen=seen)
    before = _audited(version)
    version.effective_from, version.notes, version.edited_by = effective_from, notes, staff
    version.fill(conditions, typical)
    check_workable(version)
    version.save()
    audit.record(staff, gettext_noop("Edited a tariff version"), version, before=before, after=_audited(version))
    return version


@transaction.atomic
def annotate(
    *, staff: Staff, version: TariffVersion, typical: Typical, notes: str, seen: str | None = None
) -> TariffVersion:
    """What compliance may change before approval: what the disclosure says, and nothing that is charged."""
    require(staff, *KEEPERS)
    version = _locked(version, Status.DRAFT, Status.SUBMITTED, seen=seen)
    before = _audited(version)
    version.notes = notes
    version.fill(version.conditions, typical)
    check_workable(version)
    version.save()
    action = gettext_noop("Edited a tariff's notes and typical operation")
    audit.record(staff, action, version, before=before, after=_audited(version))
    return version


@transaction.atomic
def submit(*, staff: Staff, version: TariffVersion, today: date) -> TariffVersion:
    require(staff, Role.ADMINISTRATOR)
    version = _locked(version, Status.DRAFT)
    _passed_review(version, today)
    version.status, version.submitted_by, version.returned_because = Status.SUBMITTED, staff, ""
    version.save()
    audit.record(staff, gettext_noop("Submitted a tariff for approval"), version)
    return version


@transaction.atomic
def send_back(*, staff: Staff, version: TariffVersion, reason: str) -> TariffVersion:
    require(staff, Role.ADMINISTRATOR)
    version = _locked(version, Status.SUBMITTED)
    version.status, version.submitted_by, version.returned_because = Status.DRAFT, None, reason
    version.save()
    audit.record(staff, gettext_noop("Returned a tariff to draft"), version, after={"reason": reason})
    return version


def is_author(staff: Staff, version: TariffVersion) -> bool:
    return staff.pk in (version.edited_by_id, version.submitted_by_id)


@transaction.atomic
def approve(
    *, staff: Staff, version: TariffVersion, today: date, now: datetime, seen: str | None = None
) -> TariffVersion:
    require(staff, Role.ADMINISTRATOR)
    version = _locked(version, Status.SUBMITTED, seen=seen)
    alone = is_author(staff, version)
    if alone and Institution.current().needs_second_approver:
        raise ValidationError(_("You edited or submitted this version, so another administrator must approve it."))
    warnings = _passed_review(version, today)
    replaced = predecessor(version)
    version.status, version.approved_by, version.approved_at = Status.APPROVED, staff, now
    version.save()
    audit.record(
        staff,
        gettext_noop("Approved a tariff without a second person") if alone else gettext_noop("Approved a tariff"),
        version,
        before=_audited(replaced) if replaced else None,
        after=_audited(version) | ({gettext_noop("warnings"): warnings} if warnings else {}),
    )
    queue_disclosure(version)
    return version


@transaction.atomic
def discard(*, staff: Staff, version: TariffVersion) -> None:
    require(staff, Role.ADMINISTRATOR)
    version = _locked(version, Status.DRAFT)
    audit.record(staff, gettext_noop("Discarded a tariff's draft"), version, before=_audited(version))
    version.delete()


def why_closed(version: TariffVersion) -> str:
    """Why a step that belongs to another status cannot be taken."""
    reasons: dict[str, str] = {
        Status.DRAFT: _("This version is a draft. It has to be submitted for approval first."),
        Status.SUBMITTED: _("This version awaits approval. Return it to draft to change it."),
        Status.APPROVED: _("This version is approved and never changes. Copy it to a new version."),
    }
    return reasons[version.status]


def _locked(version: TariffVersion, *statuses: str, seen: str | None = None) -> TariffVersion:
    # The product's row is the lock, because a version is checked against the product's other versions.
    product = Product.objects.select_for_update().get(pk=version.product_id)
    current = product.versions.filter(pk=version.pk).first()
    if current is None:
        raise ValidationError(_("This draft has been discarded."))
    if current.status not in statuses:
        raise ValidationError(why_closed(current))
    if seen is not None and seen != current.fingerprint:
        raise ValidationError(
            _("Someone changed this version after you opened it. Open it again to see how it is now.")
        )
    return current


def _passed_review(version: TariffVersion, today: date) -> list[str]:
    check_workable(version)
    found = review(version, today)
    if found.breaches:
        raise ValidationError(found.by_field())
    return found.warnings


def _audited(version: TariffVersion) -> dict[str, object]:
    with translation.override(settings.LANGUAGE_CODE):
        lines = {
            label if label == section.title else f"{section.title} › {label}": text
            for section in describe(version)
            for label, text in section.lines.items()
        }
    return {"effective_from": version.effective_from, **lines}
