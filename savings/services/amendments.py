"""The two things that a supervisor can change about an open account."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Role, Staff
from core.trail import audit
from ledger.orders import check_reason
from savings.booking import rules
from savings.booking.draft import AccountsDraft
from savings.models import SavingsAccount


@transaction.atomic
def set_itf_exemption(*, staff: Staff, account: SavingsAccount, exempt: bool, reason: str) -> None:
    """It applies to what is posted from now on. The tax already withheld stays."""
    require(staff, Role.SUPERVISOR)
    check_reason(reason)
    account = AccountsDraft.lock([account.pk]).accounts[account.pk]
    rules.check_usable(account, account.opened_on)
    if account.itf_exempt != exempt:
        account.itf_exempt = exempt
        account.save(update_fields=["itf_exempt"])
        before, after = {"itf_exempt": not exempt}, {"itf_exempt": exempt, "reason": reason}
        audit.record(staff, gettext_noop("Changed an ITF exemption"), account, before=before, after=after)


@transaction.atomic
def end_plan(*, staff: Staff, account: SavingsAccount, reason: str, today: date) -> None:
    """Free a deposit plan's money before its term. The interest that it has earned is kept."""
    require(staff, Role.SUPERVISOR)
    check_reason(reason)
    account = AccountsDraft.lock([account.pk]).accounts[account.pk]
    if not account.is_locked_on(today):
        raise ValidationError(_("This account has no plan still running."))
    account.plan.ended_on = today
    account.plan.save(update_fields=["ended_on"])
    after = {"value_date": today, "reason": reason}
    audit.record(staff, gettext_noop("Ended a savings plan early"), account, after=after)
