"""Change one's own password, or give someone a temporary one."""

import secrets

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Role, Staff
from core.signin.lockout import forget_failures
from core.trail import audit

_EASY_TO_DICTATE = "abcdefghjkmnpqrstuvwxyz23456789"


def suggest_password() -> str:
    return "-".join("".join(secrets.choice(_EASY_TO_DICTATE) for _letter in range(4)) for _group in range(3))


def check_strength(password: str, person: Staff) -> None:
    try:
        validate_password(password, person)
    except ValidationError as refusal:
        raise ValidationError({"password": refusal}) from None


def _store(person: Staff, password: str, *, temporary: bool) -> None:
    """A new hash also ends the person's open sessions."""
    check_strength(password, person)
    person.set_password(password)
    person.must_change_password = temporary
    person.save(update_fields=["password", "must_change_password"])


@transaction.atomic
def change_password(*, staff: Staff, current: str, password: str) -> None:
    if not staff.check_password(current):
        raise ValidationError({"current": _("That is not your current password.")})
    if password == current:
        raise ValidationError({"password": _("The new password must differ from the current one.")})
    _store(staff, password, temporary=False)
    audit.record(staff, gettext_noop("Changed their password"), staff)


@transaction.atomic
def reset_password(*, staff: Staff, person: Staff, password: str) -> None:
    require(staff, Role.ADMINISTRATOR)
    _store(person, password, temporary=True)
    forget_failures(person)
    audit.record(staff, gettext_noop("Reset a password"), person)
