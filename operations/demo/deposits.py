"""Term deposits that pay monthly, are about to mature, were renewed, wait at the counter, or were cancelled early."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from deposits.models import TermDeposit
from deposits.selectors import deposits_behind
from deposits.services.closing import close_deposits
from deposits.services.opening import DepositApplication, open_deposit
from deposits.services.withdrawal import withdraw_deposit
from formulas.dates import ONE_DAY
from members.models import Member
from operations.demo.cast import Cast
from products.pricing.deposits import DepositRequest
from savings.selectors import accounts_behind
from savings.services.applications import Application
from savings.services.closing import close_accounts
from savings.services.opening import open_account

AtMaturity = TermDeposit.AtMaturity


def _account(cast: Cast, member: Member, days_ago: int, amount: int) -> int:
    on = cast.today - timedelta(days_ago)
    asked = Application(
        member=member, product=cast.products["ahorro-libre"], currency="PEN", on=on, amount=Decimal(amount)
    )
    return open_account(order=cast.order(cast.teller, on), application=asked).pk


def _open(cast: Cast, member: Member, days_ago: int, amount: int, days: int, **chosen: Any) -> TermDeposit:
    on = cast.today - timedelta(days_ago)
    terms = {"currency": chosen.pop("currency", "PEN"), "payout": chosen.pop("payout", 0)}
    request = DepositRequest(amount=Decimal(amount), days=days, opened_on=on, **terms)
    asked = DepositApplication(member=member, product=cast.products["plazo-fijo"], request=request, **chosen)
    return TermDeposit.objects.get(pk=open_deposit(order=cast.order(cast.teller, on), application=asked).subject_id)


def load(cast: Cast) -> None:
    first, second, third = cast.women[0], cast.women[1], cast.men[0]
    _open(cast, first, 130, 20000, 360, payout=30, account_id=_account(cast, first, 130, 200))
    _open(cast, second, 175, 5000, 180, at_maturity=AtMaturity.RENEW, account_id=_account(cast, second, 175, 12000))
    _open(cast, third, 100, 8000, 90, at_maturity=AtMaturity.CAPITALISE)
    _open(cast, cast.men[1], 93, 1500, 90)
    _open(cast, cast.firms[0], 40, 6000, 360, currency="USD")
    early = _open(cast, cast.women[2], 280, 1000, 360)
    withdraw_deposit(order=cast.order(cast.supervisor, cast.today - timedelta(10)), deposit=early)
    yesterday = cast.today - ONE_DAY
    close_deposits(list(deposits_behind(yesterday).values_list("pk", flat=True)), yesterday, cast.today)
    close_accounts(list(accounts_behind(yesterday).values_list("pk", flat=True)), yesterday, cast.today)
