"""The institution's letterhead and rules."""

import hashlib
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop
from stdnum.pe import ruc

from core.access import require
from core.models import Institution, Role, Staff
from core.organization.logo import logo_as_png
from core.trail import audit

SETTINGS = (
    "name",
    "ruc",
    "address",
    "phone",
    "website",
    "is_cooperative",
    "withholds_itf",
    "needs_second_approver",
    "has_public_pages",
    "public_address",
    "requires_authenticator",
    "idle_minutes",
)
IDLE_MINUTES = range(5, 721)


def lock_for_administration(staff: Staff) -> Institution:
    """Administrators' changes take turns, so that two of them cannot remove each other at once."""
    require(staff, Role.ADMINISTRATOR)
    return Institution.objects.select_for_update().get_or_create(pk=1, defaults={"name": "Cuadra"})[0]


def _audited(institution: Institution) -> dict[str, Any]:
    logo = bytes(institution.logo_png)
    mark = f"PNG {hashlib.sha256(logo).hexdigest()[:8]}" if logo else ""
    return {**audit.values_of(institution, SETTINGS), "logo": mark}


def _check(institution: Institution) -> None:
    problems = {}
    if institution.ruc and not (institution.ruc.isascii() and ruc.is_valid(institution.ruc)):
        problems["ruc"] = _("That is not a RUC: it has 11 digits, and the last one checks the others.")
    if institution.idle_minutes not in IDLE_MINUTES:
        limits = {"least": IDLE_MINUTES[0], "most": IDLE_MINUTES[-1]}
        problems["idle_minutes"] = _("Choose between %(least)s and %(most)s minutes.") % limits
    if problems:
        raise ValidationError(problems)
    institution.clean_fields()


@transaction.atomic
def update_institution(*, staff: Staff, logo: bytes | None = None, **changes: Any) -> Institution:
    """Change any of SETTINGS. `logo` is an image file, or empty to remove the logo."""
    if unknown := changes.keys() - SETTINGS:
        raise TypeError(f"not the institution's settings: {sorted(unknown)}")
    institution = lock_for_administration(staff)
    before = _audited(institution)
    for field, value in changes.items():
        setattr(institution, field, value)
    institution.ruc = ruc.compact(institution.ruc)
    _check(institution)
    if logo is not None:
        institution.logo_png = logo and logo_as_png(logo)
    if (after := _audited(institution)) != before:
        institution.save()
        audit.record(staff, gettext_noop("Changed the institution's settings"), institution, before=before, after=after)
    return institution
