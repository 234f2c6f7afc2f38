"""Add staff and change their roles. Nobody is deleted, because receipts and the audit trail name them."""

import unicodedata
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _, gettext_noop

from core.access import within_branch
from core.models import Branch, Role, Staff
from core.organization.institution import lock_for_administration
from core.signin.passwords import check_strength
from core.trail import audit

ROLE_FIELDS = tuple(f"is_{role.value}" for role in Role)
LIMITS = ("approves_up_to_pen", "approves_up_to_usd")
DETAILS = ("username", "full_name", "branch", *ROLE_FIELDS, "covers_all_branches", *LIMITS, "is_active")
# A small lender's officers are its tellers and supervisors.
MAY_HOLD_LOANS = Q(is_officer=True) | Q(is_teller=True) | Q(is_supervisor=True)


def _problems(person: Staff) -> Iterator[tuple[str, str]]:
    if Staff.objects.filter(username__iexact=person.username).exclude(pk=person.pk).exists():
        yield "username", _("Someone already has this username.")
    if person.is_active and not person.roles:
        yield "roles", _("Choose at least one role.")
    if person.is_active and not Branch.objects.filter(pk=person.branch_id, is_active=True).exists():
        yield "branch", _("That branch is closed.")


def _fill(person: Staff, roles: Collection[str], **details: Any) -> None:
    for field, value in details.items():
        setattr(person, field, value)
    for role in Role:
        setattr(person, f"is_{role.value}", role in roles)
    person.username = unicodedata.normalize("NFKC", person.username).strip().lower()
    person.full_name = " ".join(person.full_name.split())
    person.clean_fields(exclude={"password"})
    if problems := dict(_problems(person)):
        raise ValidationError(problems)


@transaction.atomic
def add_staff(
    *,
    staff: Staff,
    username: str,
    full_name: str,
    branch: Branch,
    roles: Collection[str],
    password: str,
    covers_all_branches: bool = False,
    **limits: Decimal | None,
) -> Staff:
    """`password` is temporary: the person changes it on signing in."""
    lock_for_administration(staff)
    person = Staff(must_change_password=True)
    _fill(
        person,
        roles,
        username=username,
        full_name=full_name,
        branch=branch,
        covers_all_branches=covers_all_branches,
        **limits,
    )
    check_strength(password, person)
    person.set_password(password)
    person.save()
    given = {field: value for field, value in audit.values_of(person, DETAILS).items() if value}
    audit.record(staff, gettext_noop("Added a staff member"), person, after=given)
    return person


@transaction.atomic
def add_first_administrator(*, username: str, full_name: str, branch: Branch, password: str) -> Staff:
    """For `cuadra setup`, when there is nobody yet to ask for it."""
    person = Staff()
    _fill(person, [Role.ADMINISTRATOR], username=username, full_name=full_name, branch=branch)
    check_strength(password, person)
    person.set_password(password)
    person.save()
    audit.record(None, gettext_noop("Added a staff member"), person, after=audit.values_of(person, DETAILS))
    return person


@transaction.atomic
def update_staff(
    *,
    staff: Staff,
    person: Staff,
    username: str,
    full_name: str,
    branch: Branch,
    roles: Collection[str],
    covers_all_branches: bool,
    is_active: bool,
    **limits: Decimal | None,
) -> Staff:
    lock_for_administration(staff)
    person = Staff.objects.people().get(pk=person.pk)
    before = audit.values_of(person, DETAILS)
    person.is_active = is_active
    _fill(
        person,
        roles,
        username=username,
        full_name=full_name,
        branch=branch,
        covers_all_branches=covers_all_branches,
        **limits,
    )
    others = Staff.objects.filter(is_active=True, is_administrator=True).exclude(pk=person.pk)
    if not (person.is_active and person.is_administrator) and not others.exists():
        message = _("This is the last administrator. Give the role to someone else first.")
        raise ValidationError({"roles" if person.is_active else "is_active": message})
    if (after := audit.values_of(person, DETAILS)) != before:
        person.save(update_fields=DETAILS)
        audit.record(staff, gettext_noop("Changed a staff member"), person, before=before, after=after)
    return person


def lending_staff() -> QuerySet[Staff]:
    return Staff.objects.filter(MAY_HOLD_LOANS, is_active=True)


def officers_for(staff: Staff) -> QuerySet[Staff]:
    """Those to whom this person can give a loan."""
    return within_branch(lending_staff(), staff)
