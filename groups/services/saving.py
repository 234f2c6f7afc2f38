"""The savings that members hand in at a meeting. Each deposit has its own receipt, for the member to keep."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from formulas.money import add_up
from groups.rows import Refusals
from ledger.cash import check_a_coin_moves, in_cash_each
from ledger.models import Channel, Receipt
from ledger.orders import Order
from loans.models import Loan
from savings.booking.draft import AccountsDraft
from savings.booking.rules import check_usable
from savings.booking.save import post_changes
from savings.models import SavingsAccount, Scheme
from savings.services.counter import stage_deposit
from savings.services.reversal import reverse_movement

_OWN_CELLS = dict.fromkeys(("amount", "account", "on", NON_FIELD_ERRORS), "saves")


def _key_of(meeting_key: str, member_id: int) -> str:
    return f"{meeting_key}:saves:{member_id}"


def accounts_for(loans: Sequence[Loan]) -> dict[int, SavingsAccount]:
    """By member, her oldest open account with no plan, in the loan's currency."""
    held = SavingsAccount.objects.filter(member__in=[loan.member_id for loan in loans], currency=loans[0].currency)
    return {each.member_id: each for each in held.filter(scheme=Scheme.ON_DEMAND, closed_on=None).order_by("-pk")}


def collected(savings: Mapping[int, Decimal], currency: str, channel: str) -> Decimal:
    amounts = list(savings.values())
    return in_cash_each(amounts, currency).handled if channel == Channel.CASH else add_up(amounts)


def check_savings(
    loans: Sequence[Loan], savings: Mapping[int, Decimal], on: date, channel: str
) -> dict[int, SavingsAccount]:
    """Gives `accounts_for` these loans, or refuses with every bad row at once. `savings` are by member."""
    accounts, refusals = accounts_for(loans), Refusals()
    for member_id, amount in savings.items():
        with refusals.of_row(member_id, _OWN_CELLS):
            if member_id not in accounts:
                raise ValidationError(_("This member has no open savings account in the loan's currency."))
            check_usable(accounts[member_id], on)
            if channel == Channel.CASH:
                check_a_coin_moves(amount, loans[0].currency)
    refusals.raise_any()
    return accounts


def deposit_savings(
    order: Order, loans: Sequence[Loan], savings: Mapping[int, Decimal], on: date, reason: str
) -> list[Receipt]:
    """In the meeting's transaction, which has already checked who posts and on what date."""
    accounts, changes = check_savings(loans, savings, on, order.channel), []
    draft = AccountsDraft.lock([accounts[member_id].pk for member_id in savings])
    for member_id, amount in savings.items():
        own = replace(order, key=_key_of(order.key, member_id), tendered=None)
        change = stage_deposit(own, draft, draft.accounts[accounts[member_id].pk], on, amount)
        changes.append(replace(change, reason=reason if on < order.today else ""))
    return post_changes(draft, changes, order.today)


def reverse_savings(order: Order, meeting: Receipt, member_ids: Iterable[int], reason: str) -> None:
    """Those that came with a meeting and still stand. Left in, entering it again would deposit them twice."""
    keys = {_key_of(meeting.key, each): each for each in member_ids}
    deposits = list(Receipt.objects.filter(key__in=keys, reversal=None).order_by("pk"))
    AccountsDraft.lock([each.subject_id for each in deposits])
    for deposit in deposits:
        own = replace(order, key=_key_of(order.key, keys[deposit.key])).asking("reversal", deposit.pk)
        reverse_movement(order=own, receipt=deposit, reason=reason)
