"""Savings of every kind: pensions, plans on track and behind, programmed withdrawals, corrections and a closure."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from formulas.dates import ONE_DAY, add_months
from ledger.reversal import reverse_receipt
from members.models import Member
from operations.demo.cast import Cast
from savings.models import SavingsAccount
from savings.selectors import accounts_behind
from savings.services import closing, counter
from savings.services.applications import Application
from savings.services.opening import open_account
from savings.services.payment_orders import Credit, credit_payment_orders

ISSUER = "Fondo de Pensiones Ficticio"
PENSION_MONTHS = 5
# What each plan saves for, its monthly deposit, its term, its age in months, and the deposits that it has missed.
PLANS = (
    ("Matrícula escolar", 200, 12, 5, 0),
    ("Techo de la casa", 500, 24, 4, 2),
    ("Campaña navideña", 150, 4, 4, 0),
)


def load(cast: Cast) -> None:
    pensions = _pensions(cast, [*cast.women[:4], *cast.men[:2]])
    _plans(cast, cast.women[3:6])
    _firms(cast)
    _corrections(cast, pensions[1])
    left_on = cast.today - timedelta(12)
    counter.close_account(order=cast.order(cast.teller, left_on), account=pensions[5])
    counter.deposit(order=cast.order(cast.teller, cast.today), account=pensions[2], amount=Decimal(250))
    counter.withdraw(order=cast.order(cast.teller, cast.today), account=pensions[0], amount=Decimal(400))
    yesterday = cast.today - ONE_DAY
    behind = list(accounts_behind(yesterday).values_list("pk", flat=True))
    closing.close_accounts(ids=behind, day=yesterday, today=cast.today)


def _months_ago(cast: Cast, months: int) -> date:
    return add_months(cast.today - timedelta(6), -months)


def _open(cast: Cast, member: Member, product: str, on: date, amount: int = 0, **terms: Any) -> SavingsAccount:
    terms = {"currency": "PEN", **terms}
    application = Application(member=member, product=cast.products[product], on=on, amount=Decimal(amount), **terms)
    return open_account(order=cast.order(cast.officer_of(member), on), application=application)


def _pensions(cast: Cast, members: list[Member]) -> list[SavingsAccount]:
    start = _months_ago(cast, PENSION_MONTHS)
    accounts = [_open(cast, member, "orden-de-pago", start, itf_exempt=True) for member in members]
    pensions = [Decimal(cast.random.randrange(600, 1400, 10)) for _account in accounts]
    for month in range(PENSION_MONTHS):
        on = add_months(start, month)
        credits = [
            Credit(account=account, amount=pension, issuer=ISSUER, reference=f"{on:%Y%m}-{account.number[-4:]}")
            for account, pension in zip(accounts, pensions, strict=True)
        ]
        credit_payment_orders(order=cast.order(cast.supervisor, on), credits=credits)
        if month == 1:
            _drawdown(cast, accounts[0], on, 5000, monthly=350)
            _drawdown(cast, accounts[4], on, 12000, monthly=500)
        for account in accounts[:2]:
            order = cast.order(cast.teller, on + timedelta(cast.random.randrange(2, 15)))
            counter.withdraw(order=order, account=account, amount=Decimal(cast.random.randrange(200, 600, 50)))
    return accounts


def _drawdown(cast: Cast, linked: SavingsAccount, on: date, amount: int, *, monthly: int) -> None:
    _open(cast, linked.member, "retiro-programado", on, amount, linked=linked, plan_amount=Decimal(monthly))


def _plans(cast: Cast, members: list[Member]) -> None:
    for member, (goal, amount, months, age, missed) in zip(members, PLANS, strict=True):
        terms = {"plan_amount": Decimal(amount), "plan_months": months, "goal": goal}
        account = _open(cast, member, "ahorro-programado", _months_ago(cast, age), amount, **terms)
        for on in account.plan.deposits.dates[1 : age + 1 - missed]:
            counter.deposit(order=cast.order(cast.officer_of(member), on), account=account, amount=Decimal(amount))


def _firms(cast: Cast) -> None:
    _open(cast, cast.firms[0], "orden-de-pago", _months_ago(cast, 3), 18500)
    terms = {"currency": "USD", "plan_amount": Decimal(800), "plan_months": 18, "goal": "Camión nuevo"}
    _open(cast, cast.firms[1], "ahorro-programado", _months_ago(cast, 1), 1600, **terms)


def _corrections(cast: Cast, account: SavingsAccount) -> None:
    on = cast.today - timedelta(9)
    mistaken = counter.deposit(order=cast.order(cast.teller, on), account=account, amount=Decimal(1500))
    later = cast.order(cast.supervisor, on + timedelta(2))
    reverse_receipt(order=later, receipt=mistaken, reason="Se digitó 1,500 en vez de 150.")
    corrected = cast.order(cast.supervisor, later.today)
    counter.deposit(
        order=corrected, account=account, amount=Decimal(150), on=on, reason="Importe correcto del depósito."
    )
