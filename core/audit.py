"""Write the audit trail."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models

from core.models import AuditRecord, Staff

Values = Mapping[str, Any]


def draft(
    staff: Staff | None,
    action: str,
    subject: models.Model,
    *,
    before: Values | None = None,
    after: Values | None = None,
) -> AuditRecord:
    """An unsaved record. With both sides given, it keeps only the values that changed."""
    before, after = before or {}, after or {}
    same = {name for name in before if name in after and before[name] == after[name]}
    return AuditRecord(
        staff=staff,
        branch_id=staff.branch_id if staff else None,
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject=str(subject)[:200],
        before={name: value for name, value in before.items() if name not in same},
        after={name: value for name, value in after.items() if name not in same},
    )


def record(
    staff: Staff | None,
    action: str,
    subject: models.Model,
    *,
    before: Values | None = None,
    after: Values | None = None,
) -> None:
    """Mark `action` with gettext_noop, so that the trail can be read in either language."""
    draft(staff, action, subject, before=before, after=after).save()


def values_of(instance: models.Model, fields: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(instance, name) for name in fields}
    return {name: str(value) if isinstance(value, models.Model) else value for name, value in values.items()}
