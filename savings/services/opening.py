"""Open accounts, at the counter or in bulk."""

from collections.abc import Sequence
from dataclasses import fields, replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.models import AuditRecord, Role, Staff
from core.numbering import take_numbers
from core.trail import audit
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, dated
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, build_movement, post_changes
from savings.booking.tariffs import Tariffs
from savings.models import Movement, Plan, SavingsAccount, Scheme
from savings.services.applications import Application, build_account
from savings.services.counter import stage_deposit

SERIES = "savings-account"
_AUDITED = ("member", "product", "currency", "opened_on", "itf_exempt", "linked", "old_code")


@transaction.atomic
def open_account(*, order: Order, application: Application, reason: str = "") -> SavingsAccount:
    """Open the account and take its first deposit, if there is one."""
    require(order.staff, *COUNTER)
    # This locks the series of account numbers, so a form sent twice at once takes turns, and finds its account.
    take_numbers(SERIES, 0)
    order = _asking(order, application)
    if existing := SavingsAccount.objects.filter(key=order.key).first():
        if existing.fingerprint != order.fingerprint:
            message = _(
                "This form was already sent with other details, and opened account %(number)s. Nothing new was "
                "opened. If this is a separate account, confirm it again."
            )
            raise ValidationError(message % {"number": existing.number}, code="key_conflict")
        return existing
    already_posted(order)
    reason = dated(order, Receipt.Kind.DEPOSIT, application.member, application.on, reason)[1]
    paying = [order.account_id] if order.channel == Channel.ACCOUNT and order.account_id else []
    (application,) = _with_locked_links([application], also=paying)
    account = build_account(replace(application, branch=application.branch or order.staff.branch), order.today)
    account.key, account.fingerprint = order.key, order.fingerprint
    _save([account], order.staff, reason)
    draft = AccountsDraft.lock([account.pk])
    first = [stage_deposit(order, draft, account, application.on, application.amount)] if application.amount else []
    post_changes(draft, [replace(change, reason=reason) for change in first], order.today)
    account.refresh_from_db()
    return account


@transaction.atomic
def import_accounts(*, order: Order, applications: Sequence[Application]) -> list[SavingsAccount]:
    """Open up to a few thousand accounts with their balances, against opening balances, and bring them up to date.

    Each one's key is the order's, with its place. An account that is linked to must have been opened before.
    """
    require(order.staff, Role.SUPERVISOR, Role.ADMINISTRATOR)
    take_numbers(SERIES, 0)
    codes = [application.old_code for application in applications if application.old_code]
    if taken := SavingsAccount.objects.filter(old_code__in=codes).first():
        message = _("Account %(number)s already has the code %(code)s.")
        raise ValidationError({"old_code": message % {"number": taken.number, "code": taken.old_code}})
    if len(set(codes)) < len(codes):
        raise ValidationError({"old_code": _("Two accounts have the same code.")})
    tariffs = Tariffs(application.product.pk for application in applications)
    accounts, orders = [], []
    for place, application in enumerate(_with_locked_links(applications)):
        product = tariffs.products[application.product.pk]
        account = build_account(replace(application, product=product), order.today, historic=True)
        orders.append(replace(_asking(order, application), key=f"{order.key}-{place}", channel=Channel.OPENING))
        account.key, account.fingerprint = orders[-1].key, orders[-1].fingerprint
        accounts.append(account)
    _save(accounts, order.staff)
    draft = AccountsDraft.lock([account.pk for account in accounts])
    changes = []
    for account, application, each in zip(accounts, applications, orders, strict=True):
        if amount := application.amount:
            movement = build_movement(
                account, Movement.Kind.OPENING, amount, application.on, order=each, tariffs=tariffs
            )
            changes.append(Change(each, movement))
    post_changes(draft, changes, order.today)
    return [draft.accounts[account.pk] for account in accounts]


def _asking(order: Order, application: Application) -> Order:
    values = (getattr(application, field.name) for field in fields(application))
    return order.asking("opening", *(getattr(value, "pk", value) for value in values))


def _with_locked_links(applications: Sequence[Application], also: Sequence[int] = ()) -> list[Application]:
    locked = AccountsDraft.lock([*also, *(each.linked.pk for each in applications if each.linked)]).accounts
    return [replace(each, linked=locked[each.linked.pk]) if each.linked else each for each in applications]


def _save(accounts: Sequence[SavingsAccount], staff: Staff, reason: str = "") -> None:
    for account, number in zip(accounts, take_numbers(SERIES, len(accounts)), strict=True):
        account.number = f"AH-{number:06}"
    plans = [account.plan for account in accounts if account.scheme != Scheme.ON_DEMAND]
    SavingsAccount.objects.bulk_create(accounts)
    Plan.objects.bulk_create(plans)
    records = []
    for account in accounts:
        after = {
            name: value for name, value in (audit.values_of(account, _AUDITED) | {"reason": reason}).items() if value
        }
        records.append(audit.draft(staff, gettext_noop("Opened a savings account"), account, after=after))
    AuditRecord.objects.bulk_create(records)
