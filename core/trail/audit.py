"""Write the audit trail."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext_noop

from core.models import AuditRecord, Branch, Staff
from core.typed.text import fold

Values = Mapping[str, Any]


def draft(
    staff: Staff | None, action: str, subject: Model, *, before: Values | None = None, after: Values | None = None
) -> AuditRecord:
    """An unsaved record. With both sides given, it keeps only the values that changed."""
    before, after = before or {}, after or {}
    same = {name for name in before if name in after and before[name] == after[name]}
    before, after = ({name: value for name, value in side.items() if name not in same} for side in (before, after))
    name = str(subject)[:200]
    words = [value for value in (*after.values(), *before.values()) if isinstance(value, str | Decimal)]
    return AuditRecord(
        staff=staff,
        branch_id=staff.branch_id if staff else None,
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject=name,
        before=before,
        after=after,
        search_text=fold(" ".join(map(str, (name, *words))))[:400],
    )


def record(staff: Staff | None, action: str, subject: Model, **before_and_after: Values | None) -> None:
    """Mark `action` with gettext_noop, so that the trail can be read in either language."""
    draft(staff, action, subject, **before_and_after).save()


def record_lookup(staff: Staff, subject: Model, branch: Branch) -> None:
    """Anyone may serve a member of any branch. Opening a record outside one's own lists leaves a trace."""
    if not staff.sees_all_branches and branch.pk != staff.branch_id:
        record(staff, gettext_noop("Looked up a record of another branch"), subject, after={"home_branch": branch.name})


def values_of(instance: Model, fields: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(instance, name) for name in fields}
    return {name: str(value) if isinstance(value, Model) else value for name, value in values.items()}
