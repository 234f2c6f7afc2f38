"""As many savings accounts as members, opened over half a year, with about one movement a month each."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from benchmarks.portfolio.lender import Cast
from core.typed.fields import new_key
from ledger.orders import Order
from members.models import Member
from savings.booking.draft import AccountsDraft
from savings.booking.save import Change, build_movement, post_changes
from savings.booking.tariffs import Tariffs
from savings.models import Movement, SavingsAccount, Scheme
from savings.services.applications import Application
from savings.services.opening import import_accounts

WEEKS = 26
SHARE_OF_WITHDRAWAL_PLANS = 0.08
SHARE_OF_DEPOSIT_PLANS = 0.3
WEEKLY_CHANCE_OF_MOVING = 0.23


def _application(cast: Cast, member: Member, on: date, unlinked: list[SavingsAccount], rng: Random) -> Application:
    draw, amount = rng.random(), Decimal(rng.randrange(50, 3000))
    common = {"currency": "PEN", "on": on}
    if draw < SHARE_OF_WITHDRAWAL_PLANS and unlinked:
        linked = unlinked.pop()
        plan = {"linked": linked, "amount": amount * 12, "plan_amount": amount}
        return Application(member=linked.member, product=cast.products["retiro-programado"], **plan, **common)
    if draw < SHARE_OF_WITHDRAWAL_PLANS + SHARE_OF_DEPOSIT_PLANS:
        plan = {"amount": amount, "plan_amount": amount, "plan_months": 12}
        return Application(member=member, product=cast.products["ahorro-programado"], **plan, **common)
    return Application(member=member, product=cast.products["orden-de-pago"], amount=amount, **common)


def _move(cast: Cast, ids: list[int], on: date, rng: Random) -> None:
    draft, changes = AccountsDraft.lock(ids), []
    tariffs = Tariffs(account.product_id for account in draft.accounts.values())
    for account in map(draft.accounts.__getitem__, ids):
        kind, amount = Movement.Kind.DEPOSIT, Decimal(rng.randrange(50, 1500))
        if account.scheme == Scheme.ON_DEMAND and amount < account.balance and rng.random() < 0.5:
            kind, amount = Movement.Kind.WITHDRAWAL, -amount
        order = cast.order(account.branch_id, on)
        changes.append(Change(order, build_movement(account, kind, amount, on, order=order, tariffs=tariffs)))
    post_changes(draft, changes, on)


def save(cast: Cast, rng: Random) -> None:
    moving: list[int] = []
    unlinked: list[SavingsAccount] = []
    for week in range(WEEKS):
        on = cast.today - timedelta(weeks=WEEKS - week, days=-5)
        _move(cast, [pk for pk in moving if rng.random() < WEEKLY_CHANCE_OF_MOVING], on, rng)
        applications = [_application(cast, member, on, unlinked, rng) for member in cast.members[week::WEEKS]]
        opened = import_accounts(order=Order(staff=cast.supervisor, key=new_key(), today=on), applications=applications)
        moving += [account.pk for account in opened if account.scheme != Scheme.WITHDRAWAL_PLAN]
        unlinked += [account for account in opened if account.scheme == Scheme.ON_DEMAND]
