"""What an account accepts, and on which days."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from savings.models import Movement, SavingsAccount, Scheme


def standing_movements(account: SavingsAccount) -> QuerySet[Movement]:
    """Those that someone asked for, and that were not reversed."""
    return account.movements.filter(receipt__isnull=False, reverses=None, reversal=None)


def check_text(field: str, text: str, longest: int, *, required: bool = False) -> None:
    if required and not text.strip():
        raise ValidationError({field: _("Give a value for this.")})
    if len(text) > longest:
        raise ValidationError({field: _("Use %(most)s characters at most.") % {"most": longest}})


def check_usable(account: SavingsAccount, on: date, field: str = "on") -> None:
    if account.closed_on:
        message = _("Account %(number)s was closed on %(day)s.")
        raise ValidationError({"account": message % _about(account, account.closed_on)})
    if on < account.opened_on:
        message = _("Account %(number)s was opened on %(day)s, so nothing can be dated earlier.")
        raise ValidationError({field: message % _about(account, account.opened_on)})


def check_takes_deposits(account: SavingsAccount) -> None:
    if account.scheme == Scheme.WITHDRAWAL_PLAN and standing_movements(account).exists():
        message = _("Account %(number)s takes only its opening deposit.")
        raise ValidationError({"account": message % {"number": account.number}})


def check_gives_withdrawals(account: SavingsAccount, on: date) -> None:
    if account.scheme == Scheme.WITHDRAWAL_PLAN:
        message = _("Account %(number)s pays only its programmed withdrawals. Close it to hand over the rest.")
        raise ValidationError({"account": message % {"number": account.number}})
    check_unlocked(account, on)


def check_unlocked(account: SavingsAccount, on: date) -> None:
    if account.is_locked_on(on):
        message = _("Account %(number)s allows no withdrawal before %(day)s. A supervisor can end its plan early.")
        raise ValidationError({"account": message % _about(account, account.plan.free_from)})


def _about(account: SavingsAccount, day: date) -> dict[str, str]:
    return {"number": account.number, "day": f"{day:%d/%m/%Y}"}
