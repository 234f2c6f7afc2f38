"""The savings' part of a joint receipt. See `ledger.joint`."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import AuditRecord
from core.money import format_money
from formulas.money import ZERO
from ledger.joint import Part, Payable, refusals_of
from ledger.models import Channel, Receipt
from ledger.orders import Order
from savings.booking import rules
from savings.booking.draft import AccountsDraft
from savings.booking.journal_lines import lines_of
from savings.booking.receipt_lines import items_of
from savings.booking.save import Change, audit_record
from savings.models import Movement, SavingsAccount, Scheme
from savings.plans import DepositOutlook, outlook_of
from savings.services.counter import stage_deposit
from savings.services.reversal import opposite_of


def payables(member_id: int, currency: str, today: date) -> list[Payable]:
    accounts = SavingsAccount.objects.filter(member=member_id, currency=currency, closed_on=None)
    found = []
    for account in accounts.exclude(scheme=Scheme.WITHDRAWAL_PLAN).select_related("product").order_by("pk"):
        outlook = outlook_of(account, today)
        due = outlook.behind_by if isinstance(outlook, DepositOutlook) else ZERO
        found.append(Payable(account.number, account.product.name, account.get_absolute_url(), due))
    return found


def _part(draft: AccountsDraft, changes: Sequence[Change], today: date) -> Part:
    draft.stage([change.movement for change in changes], today)
    moved = [(change, draft.accounts[change.movement.account_id]) for change in changes]

    def save(receipt: Receipt) -> None:
        for change in changes:
            change.movement.receipt = receipt
        draft.save()
        AuditRecord.objects.bulk_create(audit_record(change, account, receipt) for change, account in moved)

    return Part(
        [line for change, account in moved for line in lines_of(change.movement, account)],
        [item._replace(detail=account.number) for change, account in moved for item in items_of(change.movement)],
        [
            f"Saldo de {account.number}: {format_money(account.balance, account.currency)}."
            for _change, account in moved
        ],
        save,
    )


def stage_part(order: Order, amounts: Mapping[str, Decimal], *, lock: bool) -> Part:
    ids = list(SavingsAccount.objects.filter(number__in=list(amounts)).order_by("pk").values_list("pk", flat=True))
    draft, changes = AccountsDraft.lock(ids) if lock else AccountsDraft.read(ids), []
    for account in (draft.accounts[pk] for pk in ids):
        with refusals_of(account.number):
            if order.channel == Channel.ACCOUNT:
                raise ValidationError(
                    _("A payment from an account cannot include a deposit. Make it on the account's page.")
                )
            changes.append(stage_deposit(order, draft, account, order.today, amounts[account.number]))
    return _part(draft, changes, order.today)


def stage_undoing(order: Order, receipt: Receipt, reason: str) -> Part | None:
    deposits = list(receipt.savings_movements.filter(kind=Movement.Kind.DEPOSIT))
    if not deposits:
        return None
    draft = AccountsDraft.lock([each.account_id for each in deposits])
    for each in deposits:
        rules.check_usable(draft.accounts[each.account_id], each.value_date)
    return _part(draft, [Change(order, opposite_of(each, order.today), reason) for each in deposits], order.today)
