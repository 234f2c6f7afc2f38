"""Six-digit codes from an authenticator app. A person has one device at most."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_noop
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.access import require
from core.models import Role, Staff
from core.trail import audit


def _devices(person: Staff) -> QuerySet[TOTPDevice]:
    return TOTPDevice.objects.filter(user=person)


def has_authenticator(person: Staff) -> bool:
    return _devices(person).exists()


def unsaved_device(person: Staff, key: str) -> TOTPDevice:
    return TOTPDevice(user=person, name="authenticator", key=key)


def wrong_code() -> ValidationError:
    return ValidationError({"code": _("That code is wrong or already used. Wait for the next one and try again.")})


@transaction.atomic
def accepts_code(person: Staff, code: str) -> bool:
    """The device is locked, so that one code cannot open two sessions."""
    device = _devices(person).select_for_update().first()
    return device is not None and bool(device.verify_token(code))


@transaction.atomic
def enrol(*, staff: Staff, key: str, code: str) -> None:
    """`code` proves that the person's app holds `key`."""
    Staff.objects.select_for_update(no_key=True).get(pk=staff.pk)
    if has_authenticator(staff):
        raise ValidationError(_("You already have an authenticator."))
    device = unsaved_device(staff, key)
    clock = TOTP(device.bin_key)
    if not clock.verify(int(code), device.tolerance):
        raise wrong_code()
    device.last_t = clock.t()
    device.save()
    audit.record(staff, gettext_noop("Set up an authenticator"), staff)


@transaction.atomic
def reset_authenticator(*, staff: Staff, person: Staff) -> None:
    require(staff, Role.ADMINISTRATOR)
    deleted, _by_model = _devices(person).delete()
    if deleted:
        audit.record(staff, gettext_noop("Removed an authenticator"), person)
