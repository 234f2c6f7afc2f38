"""django-axes counts failed attempts by username. This reads its count and lifts its lock."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.db import transaction
from django.db.models import Sum
from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_noop

from core.access import require
from core.models import Role, Staff
from core.trail import audit


def attempted_username(request: HttpRequest, credentials: Mapping[str, Any] | None) -> str:
    """What failures are counted under. An unknown name may be a password, so only a keyed hash of it is kept."""
    typed = str((credentials or {}).get("username") or "").lower()
    with suppress(Staff.DoesNotExist):
        return Staff.objects.get_by_natural_key(typed).username.lower()
    return salted_hmac("unknown username", typed, algorithm="sha256").hexdigest()


def locked_usernames(now: datetime) -> set[str]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=now - settings.AXES_COOLOFF_TIME)
    failures = recent.order_by().values_list("username").annotate(Sum("failures_since_start"))
    return {username for username, count in failures if count >= settings.AXES_FAILURE_LIMIT}


def record_lockout(username: str) -> None:
    if person := Staff.objects.filter(username__iexact=username).first():
        audit.record(None, gettext_noop("Locked after failed sign-ins"), person)


def forget_failures(person: Staff) -> int:
    return int(reset(username=person.username.lower()))


@transaction.atomic
def unlock(*, staff: Staff, person: Staff) -> None:
    require(staff, Role.ADMINISTRATOR)
    if forget_failures(person):
        audit.record(staff, gettext_noop("Unlocked a login"), person)
