"""Ask, grant, refuse and withdraw."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _, gettext_noop

from core.access import require, within_branch
from core.confirming import Confirmed
from core.models import Authorization, Role, Staff
from core.needs import Need
from core.trail import audit

Status = Authorization.Status


@dataclass(frozen=True, kw_only=True)
class Grant:
    """What an action is given, besides its own arguments."""

    authorization: Authorization
    staff: Staff
    today: date
    now: datetime
    answer: str = ""
    confirmed: Confirmed = None


def waiting(today: date) -> QuerySet[Authorization]:
    still_good = ~Q(action="") | Q(day=today)
    return Authorization.objects.filter(still_good, status=Status.WAITING).select_related("staff").order_by("pk")


def visible_to(staff: Staff) -> QuerySet[Authorization]:
    everything = Authorization.objects.select_related("staff", "decided_by", "branch")
    if staff.is_supervisor or staff.is_compliance:
        return within_branch(everything, staff) | everything.filter(staff=staff)
    return everything.filter(staff=staff)


def other_supervisors(staff: Staff) -> QuerySet[Staff]:
    """Those who could grant what this person asks."""
    reach = Q(branch=staff.branch_id) | Q(covers_all_branches=True) | Q(is_compliance=True) | Q(is_administrator=True)
    return Staff.objects.filter(reach, is_supervisor=True, is_active=True).exclude(pk=staff.pk)


@transaction.atomic
def ask(
    *,
    staff: Staff,
    today: date,
    need: Need,
    details: Sequence[tuple[str, str]] = (),
    address: str = "",
    sent: Sequence[tuple[str, str]] = (),
) -> Authorization:
    """Asking twice for one thing gives the same request."""
    Staff.objects.select_for_update(no_key=True).get(pk=staff.pk)
    if earlier := waiting(today).filter(staff=staff, kind=need.kind, fingerprint=need.fingerprint).first():
        return earlier
    authorization = Authorization.objects.create(
        kind=need.kind,
        staff=staff,
        branch=staff.branch,
        day=today,
        subject=str(need.subject)[:250],
        subject_url=need.subject.get_absolute_url(),
        details=[*need.details, *([] if need.action else details)],
        fingerprint=need.fingerprint,
        address="" if need.action else address[:400],
        sent=[] if need.action else list(sent),
        action=f"{need.action.__module__}.{need.action.__name__}" if need.action else "",
        arguments=need.arguments,
    )
    audit.record(staff, gettext_noop("Asked for an authorization"), authorization)
    return authorization


def _lock_waiting(authorization: Authorization, today: date, *also: Status) -> Authorization:
    locked = Authorization.objects.select_for_update().get(pk=authorization.pk)
    if locked.status not in (Status.WAITING, *also) or locked.has_lapsed(today):
        raise ValidationError(_("This request is no longer waiting."))
    return locked


def may_decide(staff: Staff, authorization: Authorization) -> bool:
    in_reach = staff.sees_all_branches or staff.branch_id == authorization.branch_id
    return staff.is_supervisor and in_reach and staff.pk != authorization.staff_id


def _decide(staff: Staff, authorization: Authorization, status: Status, answer: str, action: str) -> None:
    require(staff, Role.SUPERVISOR)
    if not may_decide(staff, authorization):
        raise PermissionDenied(_("Another supervisor of the branch must decide this."))
    authorization.status, authorization.decided_by, authorization.answer = status, staff, answer
    authorization.save()
    audit.record(staff, action, authorization, after={"reason": answer} if answer else None)


@transaction.atomic
def grant(asked: Grant) -> str:
    """Gives the page of what was done, if granting it did anything."""
    locked = _lock_waiting(asked.authorization, asked.today)
    status = Status.DONE if locked.action else Status.GRANTED
    _decide(asked.staff, locked, status, asked.answer, gettext_noop("Granted an authorization"))
    if locked.action:
        locked.outcome_url = import_string(locked.action)(asked, **locked.arguments)
        locked.save(update_fields=["outcome_url"])
    return locked.outcome_url


@transaction.atomic
def refuse(*, staff: Staff, authorization: Authorization, today: date, answer: str) -> None:
    locked = _lock_waiting(authorization, today)
    if not answer.strip() and locked.kind != Authorization.Kind.COUNT:
        raise ValidationError({"answer": _("Say why it is refused.")})
    _decide(staff, locked, Status.REFUSED, answer, gettext_noop("Refused an authorization"))


@transaction.atomic
def withdraw(*, staff: Staff, authorization: Authorization, today: date) -> None:
    """Not a count: withdrawing it would let a teller try figures until one fits."""
    locked = _lock_waiting(authorization, today, Status.GRANTED)
    if locked.staff_id != staff.pk or locked.kind == Authorization.Kind.COUNT:
        raise PermissionDenied
    locked.status = Status.WITHDRAWN
    locked.save()
    audit.record(staff, gettext_noop("Withdrew a request for an authorization"), locked)
