"""Open accounts, at the counter or in bulk, and change the few things about one that can change."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core.access import COUNTER, require
from core.models import AuditRecord, Staff
from core.numbering import take_numbers
from core.roles import Role
from core.trail import audit
from ledger.models import Channel
from ledger.orders import Order, already_posted, check_reason
from savings import rules
from savings.applications import Application, build_account
from savings.books import Books
from savings.counter import draft_deposit
from savings.models import Movement, Plan, SavingsAccount, Scheme
from savings.posting import Request, draft_movement, post_requests, settled
from savings.tariffs import Tariffs

SERIES = "savings-account"
_AUDITED = ("member", "product", "currency", "opened_on", "itf_exempt", "linked", "old_code")


@transaction.atomic
def open_account(*, order: Order, application: Application, reason: str = "") -> SavingsAccount:
    """Open the account and take its first deposit, if there is one."""
    require(order.staff, *COUNTER)
    # Openings queue on the series of account numbers, so a form sent twice at once finds its first account.
    take_numbers(SERIES, 0)
    fingerprint = _fingerprint(order, application)
    if existing := SavingsAccount.objects.filter(key=order.key).first():
        if existing.fingerprint != fingerprint:
            message = _(
                "This form was already sent with other details, and opened account %(number)s. Nothing new was "
                "opened. If this is a separate account, confirm it again."
            )
            raise ValidationError(message % {"number": existing.number}, code="key_conflict")
        return existing
    already_posted(order, fingerprint)
    reason = rules.dated(order, application.on, reason)[1]
    paying = [order.account_id] if order.channel == Channel.ACCOUNT and order.account_id else []
    (application,) = _with_locked_links([application], also=paying)
    account = build_account(replace(application, branch=application.branch or order.staff.branch), order.today)
    account.key, account.fingerprint = order.key, fingerprint
    _save([account], order.staff, reason)
    books = Books.lock([account.pk])
    if application.amount:
        movement = draft_deposit(order, account, application.amount, application.on)
        post_requests(books, [Request(order, fingerprint, movement, reason)])
    else:
        settled(books, [], order.today).save()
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
        orders.append(replace(order, key=f"{order.key}-{place}", channel=Channel.OPENING))
        account.key, account.fingerprint = orders[-1].key, _fingerprint(order, application)
        accounts.append(account)
    _save(accounts, order.staff)
    books = Books.lock([account.pk for account in accounts])
    requests = []
    for account, application, each in zip(accounts, applications, orders, strict=True):
        if amount := application.amount:
            movement = draft_movement(
                account, Movement.Kind.OPENING, amount, application.on, order=each, tariffs=tariffs
            )
            requests.append(Request(each, account.fingerprint, movement))
    if not post_requests(books, requests):
        settled(books, [], order.today).save()
    return [books.accounts[account.pk] for account in accounts]


def _fingerprint(order: Order, application: Application) -> str:
    values = (getattr(application, field.name) for field in fields(application))
    return order.fingerprint("opening", *(getattr(value, "pk", value) for value in values))


def _with_locked_links(applications: Sequence[Application], also: Sequence[int] = ()) -> list[Application]:
    locked = Books.lock([*also, *(each.linked.pk for each in applications if each.linked)]).accounts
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


@transaction.atomic
def set_itf_exemption(*, staff: Staff, account: SavingsAccount, exempt: bool, reason: str) -> None:
    """It applies to what is posted from now on. The tax already withheld stays."""
    require(staff, Role.SUPERVISOR)
    check_reason(reason)
    account = Books.lock([account.pk]).accounts[account.pk]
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
    account = Books.lock([account.pk]).accounts[account.pk]
    if not account.is_locked_on(today):
        raise ValidationError(_("This account has no plan still running."))
    account.plan.ended_on = today
    account.plan.save(update_fields=["ended_on"])
    after = {"value_date": today, "reason": reason}
    audit.record(staff, gettext_noop("Ended a savings plan early"), account, after=after)
