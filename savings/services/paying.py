"""The holder's account as a way to pay or be paid: for other contracts, and for their other accounts."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from formulas.dates import ONE_DAY
from ledger.journal import BookingLine
from ledger.models import Receipt
from savings.booking import rules
from savings.booking.draft import AccountsDraft
from savings.booking.journal_lines import lines_of
from savings.models import Movement, SavingsAccount
from savings.selectors import choice_of, everyday_accounts
from savings.services.reversal import opposite_of

_OF_LOANS = (
    *(Receipt.Kind.DISBURSEMENT, Receipt.Kind.PAYMENT, Receipt.Kind.PREPAYMENT, Receipt.Kind.PAYOFF),
    *(Receipt.Kind.RECOVERY, Receipt.Kind.REFUND),
)


class PayingAccounts:
    """See `ledger.contracts.PayingKind`."""

    def choices(self, member_id: int, currency: str) -> list[tuple[int, str]]:
        return [choice_of(account) for account in everyday_accounts(member_id, currency)]

    def lock(self, account_id: int, member_id: int, currency: str) -> str:
        AccountsDraft.lock([account_id])
        account = everyday_accounts(member_id, currency).filter(pk=account_id).first()
        if account is None:
            raise ValidationError({"account": _("Choose an open account of this member, in the same currency.")})
        return account.number

    def lock_all(self, account_ids: Collection[int]) -> None:
        AccountsDraft.lock(account_ids)

    def lock_for_reversal(self, receipt: Receipt) -> int:
        account_id = _movement_of(receipt).account_id
        AccountsDraft.lock([account_id])
        return account_id

    def settle(self, receipt: Receipt, account_id: int) -> list[BookingLine]:
        draft = AccountsDraft.lock([account_id])
        account = draft.accounts[account_id]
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
        # A late close goes payout by payout, so that no month's interest is credited first and corrected after.
        through = None if receipt.staff_id else receipt.value_date - ONE_DAY
        try:
            draft.stage([movement], receipt.booked_on, through=through).save()
        except ValidationError as refusal:
            raise ValidationError({"account": refusal.messages}) from refusal
        return lines_of(movement, account)


def _movement_of(receipt: Receipt) -> Movement:
    return receipt.savings_movements.get(account__number=receipt.reference)


def _kind_of(receipt: Receipt) -> Movement.Kind:
    if isinstance(receipt.subject, SavingsAccount):
        return Movement.Kind.TRANSFER
    if receipt.kind not in _OF_LOANS:
        return Movement.Kind.CONTRACT
    return Movement.Kind.TO_LOAN if receipt.amount > 0 else Movement.Kind.FROM_LOAN
