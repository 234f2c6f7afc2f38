"""Open branches, rename them and close them."""

import re

from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _, gettext_noop

from core.models import Branch, Staff
from core.organization.institution import lock_for_administration
from core.trail import audit
from core.typed.text import fold

RESERVED_CODE = "000"
# What lies above this package can refuse the closing, by raising a ValidationError.
branch_closing = Signal()
DETAILS = ("code", "name", "address", "is_active")


def _clean_code(code: str) -> str:
    code = code.strip().upper()
    if not re.fullmatch(r"[0-9A-Z]{1,4}", code):
        raise ValidationError({"code": _("A code has up to 4 digits or letters, such as 002.")})
    if code.isdigit():
        code = f"{int(code):03}"
    if code == RESERVED_CODE:
        raise ValidationError({"code": _("The code 000 is reserved. Choose another.")})
    if holder := Branch.objects.filter(code=code).first():
        raise ValidationError({"code": _("Branch %(name)s already has this code.") % {"name": holder}})
    return code


def _check(branch: Branch) -> None:
    branch.name = " ".join(branch.name.split())
    branch.clean_fields()
    if fold(branch.name) in map(fold, Branch.objects.exclude(pk=branch.pk).values_list("name", flat=True)):
        raise ValidationError({"name": _("Another branch has this name.")})


@transaction.atomic
def add_branch(*, staff: Staff, code: str, name: str, address: str = "") -> Branch:
    lock_for_administration(staff)
    branch = Branch(code=_clean_code(code), name=name, address=address)
    _check(branch)
    branch.save()
    audit.record(staff, gettext_noop("Added a branch"), branch, after=audit.values_of(branch, DETAILS))
    return branch


@transaction.atomic
def update_branch(*, staff: Staff, branch: Branch, name: str, address: str, is_active: bool) -> Branch:
    """The code never changes: receipt numbers carry it."""
    lock_for_administration(staff)
    branch = Branch.objects.get(pk=branch.pk)
    before = audit.values_of(branch, DETAILS)
    branch.name, branch.address, branch.is_active = name, address, is_active
    _check(branch)
    if not is_active and branch.staff.filter(is_active=True).exists():
        raise ValidationError({"is_active": _("People still work at this branch. Move or deactivate them first.")})
    if not is_active and before["is_active"]:
        branch_closing.send(Branch, branch=branch)
    if (after := audit.values_of(branch, DETAILS)) != before:
        branch.save()
        audit.record(staff, gettext_noop("Changed a branch"), branch, before=before, after=after)
    return branch
