"""Admit a member, or bring members in from another system with their share capital."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from core.access import COUNTER, require
from core.confirming import confirm
from core.models import AuditRecord, Branch, Role
from core.numbering import take_numbers
from core.trail import audit
from formulas.dates import add_months
from ledger.models import Channel, Receipt
from ledger.orders import Order, already_posted, check_not_future, dated
from ledger.posting import post_all
from members.models import Member
from shares.booking.draft import action_of, stage
from shares.booking.save import post_parts, posting_of
from shares.models import Movement, ShareAccount
from shares.selectors import DatedBylaws, accounts_of, is_cooperative

SERIES = "share-account"
Status = ShareAccount.Status


def check_cooperative() -> None:
    if not is_cooperative():
        raise ValidationError(
            _("Only a cooperative has share capital. An administrator says so on the institution's page.")
        )


def _month_after(day: date) -> date:
    return add_months(day.replace(day=1), 1)


def _number(accounts: Sequence[ShareAccount]) -> None:
    for account, number in zip(accounts, take_numbers(SERIES, len(accounts)), strict=True):
        account.number = f"SO-{number:06}"


def _last_stay(member: Member) -> ShareAccount | None:
    return accounts_of(member.pk).exclude(status=Status.ANNULLED).first()


def admission_of(member: Member, on: date, today: date) -> Movement:
    """Unsaved, with its account. The first contribution stands for the month of admission."""
    check_not_future(on, today)
    if last := _last_stay(member):
        values = {"name": member.name, "number": last.number, "day": f"{last.left_on or last.admitted_on:%d/%m/%Y}"}
        if last.left_on is None:
            raise ValidationError(_("%(name)s is already a member, with number %(number)s.") % values)
        if last.status == Status.DECEASED:
            raise ValidationError(
                _("%(name)s is recorded as deceased. If that is a mistake, reverse that receipt.") % values
            )
        if on < last.left_on:
            raise ValidationError({"on": _("%(name)s was a member until %(day)s.") % values})
    rules = DatedBylaws().on(on)
    account = ShareAccount(member=member, branch_id=member.branch_id, admitted_on=on, first_month=_month_after(on))
    paid = {"amount": rules.first_contribution, "fee": rules.admission_fee}
    return Movement(account=account, kind=Movement.Kind.ADMISSION, value_date=on, **paid)


@transaction.atomic
def admit(*, order: Order, member: Member, on: date | None = None, reason: str = "") -> Receipt:
    require(order.staff, *COUNTER)
    check_cooperative()
    take_numbers(SERIES, 0)  # It locks the series, so that two tellers cannot both admit her.
    order = order.asking("admission", member.pk, on)
    if repeated := already_posted(order):
        return repeated
    on, reason = dated(order, Receipt.Kind.ADMISSION, member, on, reason)
    movement = admission_of(member, on, order.today)
    if (last := _last_stay(member)) and last.status == Status.EXCLUDED:
        question = _("%(name)s was excluded on %(day)s.") % {"name": member.name, "day": f"{last.left_on:%d/%m/%Y}"}
        confirm(order.confirmed, f"excluded:{last.pk}", question, _("The readmission has been agreed."))
    account = movement.account
    _number([account])
    account.save()
    parts = [stage(movement, reason)]
    notes = [f"Número de socio: {account.number}."]
    return post_parts(posting_of(order, account, Receipt.Kind.ADMISSION, parts, on, notes), parts)


class ArrivingMember(NamedTuple):
    """She has `balance` on the day `on`, and has paid her contributions through the month of `paid_through`."""

    member: Member
    branch: Branch
    admitted_on: date
    on: date
    balance: Decimal
    paid_through: date
    is_delegate: bool = False
    old_code: str = ""


@transaction.atomic
def import_members(*, order: Order, arriving: Sequence[ArrivingMember]) -> list[ShareAccount]:
    """Against opening balances. Each one's key is the order's, with its place."""
    require(order.staff, Role.SUPERVISOR, Role.ADMINISTRATOR)
    check_cooperative()
    kept = ("member", "branch", "admitted_on", "is_delegate", "old_code")
    accounts = [
        ShareAccount(first_month=_month_after(each.paid_through), **{name: getattr(each, name) for name in kept})
        for each in arriving
    ]
    _number(accounts)
    movements = [
        Movement(account=account, kind=Movement.Kind.MOVE_IN, value_date=each.on, amount=each.balance)
        for account, each in zip(accounts, arriving, strict=True)
    ]
    parts = [stage(movement) for movement in movements]
    ShareAccount.objects.bulk_create(accounts)
    orders = (replace(order, key=f"{order.key}-{place}", channel=Channel.OPENING) for place in range(len(accounts)))
    receipts = post_all(
        [
            posting_of(own, each.account, Receipt.Kind.MOVE_IN, [part], each.value_date)
            for own, each, part in zip(orders, movements, parts, strict=True)
        ]
    )
    for movement, receipt in zip(movements, receipts, strict=True):
        movement.receipt = receipt
    Movement.objects.bulk_create(movements)
    action = action_of(Movement.Kind.MOVE_IN)
    AuditRecord.objects.bulk_create(
        audit.draft(order.staff, action, each, after={"amount": each.balance}) for each in accounts
    )
    return accounts
