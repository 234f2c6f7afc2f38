"""All that a member has and owes."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from core.access import EVERYONE, StaffRequest, allow
from core.money import Currency
from core.trail import audit
from formulas.money import ZERO, add_up
from formulas.position import days_late, due
from groups.queries import stays_of
from loans.corrections import left_to_recover
from loans.models import Loan
from loans.standing import Standing
from members.models import Member
from savings.models import SavingsAccount
from savings.queries import accounts_of


class Debt(NamedTuple):
    loan: Loan
    due: Decimal = ZERO
    days_late: int = 0
    written_off: Decimal = ZERO


def _debt(loan: Loan, today: date) -> Debt:
    if loan.status == Loan.Status.WRITTEN_OFF:
        return Debt(loan, written_off=left_to_recover(Standing.stored_in(loan)))
    if loan.next_due_on is None or loan.next_due_on > today:
        return Debt(loan)
    state = Standing.stored_in(loan).state
    return Debt(loan, due(state, today).total, days_late(state, today))


def _totals(debts: list[Debt], accounts: list[SavingsAccount]) -> dict[str, list[tuple[Decimal, str]]]:
    """Each figure for each currency in which it is not zero."""
    amounts = {
        "due": [(debt.due, debt.loan.currency) for debt in debts],
        "owed": [(debt.loan.balance, debt.loan.currency) for debt in debts],
        "written_off": [(debt.written_off, debt.loan.currency) for debt in debts],
        "saved": [(account.balance, account.currency) for account in accounts],
    }
    return {
        figure: [
            (total, currency)
            for currency in Currency.values
            if (total := add_up(amount for amount, its_currency in each if its_currency == currency))
        ]
        for figure, each in amounts.items()
    }


@allow(*EVERYONE)
def member_page(request: StaffRequest, pk: int) -> HttpResponse:
    member, today = get_object_or_404(Member.objects.select_related("branch"), pk=pk), timezone.localdate()
    audit.record_lookup(request.user, member, member.branch)
    loans = member.loans.select_related("product").order_by("-pk")
    debts = sorted((_debt(loan, today) for loan in loans), key=lambda debt: debt.loan.status in ("paid", "rejected"))
    accounts = list(accounts_of(member))
    context = {
        "member": member,
        "debts": debts,
        "accounts": accounts,
        "stays": stays_of(member),
        "totals": _totals(debts, accounts),
        "days_late": max((debt.days_late for debt in debts), default=0),
    }
    return render(request, "operations/member.html", context)
