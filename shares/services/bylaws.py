"""The rules of membership, and who is a delegate."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from core.access import require
from core.models import Role, Staff
from core.organization.institution import lock_for_administration
from core.trail import audit
from shares.booking.draft import check_active, load_account
from shares.models import Bylaws, ShareAccount
from shares.selectors import DatedBylaws

RULES = tuple(field.name for field in Bylaws._meta.fields if field.name not in ("id", "since"))


@transaction.atomic
def set_bylaws(*, staff: Staff, today: date, **changes: Any) -> Bylaws:
    """From the current month on. Earlier months keep the contribution that they had."""
    lock_for_administration(staff)
    before = audit.values_of(DatedBylaws().on(today), RULES)
    rules, _is_new = Bylaws.objects.update_or_create(since=today.replace(day=1), defaults=before | changes)
    if (after := audit.values_of(rules, RULES)) != before:
        audit.record(staff, gettext_noop("Changed the rules of membership"), rules, before=before, after=after)
    return rules


@transaction.atomic
def set_delegate(*, staff: Staff, account: ShareAccount, is_delegate: bool) -> None:
    require(staff, Role.SUPERVISOR, Role.ADMINISTRATOR)
    account = load_account(account.pk, lock=True)
    check_active(account)
    if account.is_delegate != is_delegate:
        account.is_delegate = is_delegate
        account.save(update_fields=["is_delegate"])
        audit.record(staff, gettext_noop("Changed who is a delegate"), account, after={"is_delegate": is_delegate})
