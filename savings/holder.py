"""The holder's account as a way to pay or be paid: for loans, and for transfers between their own accounts."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.money import format_money
from ledger.journal import Line
from ledger.models import Receipt
from savings import rules
from savings.books import Books
from savings.models import Movement, SavingsAccount, Scheme
from savings.posting import lines_of, settled
from savings.reversal import opposite_of


def everyday_accounts(member_id: int, currency: str) -> QuerySet[SavingsAccount]:
    """The member's open accounts that have no plan."""
    accounts = SavingsAccount.objects.filter(member=member_id, currency=currency, scheme=Scheme.ON_DEMAND)
    return accounts.filter(closed_on=None).select_related("product").order_by("pk")


def choice_of(account: SavingsAccount) -> tuple[int, str]:
    return account.pk, f"{account.label} · {format_money(account.balance, account.currency)}"


class HolderAccounts:
    def choices(self, member_id: int, currency: str) -> list[tuple[int, str]]:
        return [choice_of(account) for account in everyday_accounts(member_id, currency)]

    def lock(self, account_id: int, member_id: int, currency: str) -> str:
        Books.lock([account_id])
        account = everyday_accounts(member_id, currency).filter(pk=account_id).first()
        if account is None:
            raise ValidationError({"account": _("Choose an open account of this member, in the same currency.")})
        return account.number

    def lock_for_reversal(self, receipt: Receipt) -> int:
        account_id = _movement_of(receipt).account_id
        Books.lock([account_id])
        return account_id

    def settle(self, receipt: Receipt, account_id: int) -> list[Line]:
        books = Books.lock([account_id])
        account = books.accounts[account_id]
        rules.check_usable(account, receipt.value_date, "account")
        if receipt.reverses:
            movement = opposite_of(_movement_of(receipt.reverses), receipt.booked_on)
        else:
            movement = Movement(
                account_id=account_id,
                kind=_kind_of(receipt),
                value_date=receipt.value_date,
                booked_on=receipt.booked_on,
                amount=-receipt.amount,
                detail=receipt.contract,
            )
        movement.receipt = receipt
        try:
            settled(books, [movement], receipt.booked_on).save()
        except ValidationError as refusal:
            raise ValidationError({"account": refusal.messages}) from refusal
        return lines_of(movement, account)


def _movement_of(receipt: Receipt) -> Movement:
    return receipt.savings_movements.get(account__number=receipt.reference)


def _kind_of(receipt: Receipt) -> str:
    if isinstance(receipt.subject, SavingsAccount):
        return Movement.Kind.TRANSFER
    return Movement.Kind.TO_LOAN if receipt.amount > 0 else Movement.Kind.FROM_LOAN
