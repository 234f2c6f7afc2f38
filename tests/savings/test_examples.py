"""The published examples, through real accounts and real closes."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from core.models import Role
from formulas.money import round_to
from products.conditions import SavingsRate
from products.tariffs import versions
from savings.booking.replay import accrual_of
from savings.models import Movement
from tests.products.builders import catalogue_product, make_savings_product
from tests.savings.builders import amounts, assert_books_agree, close_through, fresh, make_account, move
from tests.support import make_staff

JUNE_30 = date(2025, 6, 30)


def test_orden_de_pago(teller, set_today):
    set_today(date(2025, 6, 1))
    account = make_account(teller, "2000", product=catalogue_product("orden-de-pago"))
    set_today(date(2025, 6, 15))
    move(teller, account, "-800")
    close_through(JUNE_30)
    (june,) = accrual_of(fresh(account)).months
    assert [(each.balance, each.days, str(round_to(each.interest, 4))) for each in june.segments] == [
        (2000, 14, "0.0078"),
        (1200, 16, "0.0053"),
    ]
    assert round_to(june.accrued, 4) == Decimal("0.0131")
    assert fresh(account).balance == Decimal("1200.01")
    assert_books_agree()


def test_ahorro_programado_closed_every_day(teller, set_today):
    day = date(2025, 1, 1)
    set_today(day)
    account = make_account(
        teller, "1000", product=catalogue_product("ahorro-programado"), plan_amount="1000", plan_months=6
    )
    while day <= JUNE_30:
        if day.day == 1 and day.month > 1:
            set_today(day)
            move(teller, account, "1000")
        close_through(day)
        day += timedelta(days=1)
    assert sum(map(Decimal, amounts(account, Movement.Kind.INTEREST))) == Decimal("67.96")
    assert fresh(account).balance == Decimal("6067.96")
    assert_books_agree()


def test_retiro_programado_pays_into_the_linked_account(teller, set_today):
    set_today(date(2025, 1, 1))
    linked = make_account(teller, product=make_savings_product(tea="0"))
    product = catalogue_product("retiro-programado")
    account = make_account(teller, "5000", product=product, linked=linked, plan_amount="350", plan_day=1)
    close_through(JUNE_30)
    assert amounts(linked, Movement.Kind.INTEREST_IN) == ["16.50", "13.86", "14.19", "12.61", "11.88", "10.38"]
    assert fresh(account).balance == 3250
    assert fresh(linked).balance == 5 * 350 + Decimal("79.42")

    close_through(date(2026, 6, 30))
    assert amounts(account, Movement.Kind.PROGRAMMED_OUT) == ["-350.00"] * 14 + ["-100.00"]
    assert fresh(account).balance == 0
    assert_books_agree()


def test_a_new_rate_in_mid_month_and_the_itf(teller, set_today):
    product = make_savings_product(rates={date(2027, 1, 1): "4.00", date(2028, 2, 10): "5.25"})
    set_today(date(2028, 1, 20))
    account = make_account(teller, "12000", product=product, itf_exempt=False)
    for day, amount in ((15, "-2500"), (20, "100"), (20, "-100")):
        set_today(date(2028, 2, day))
        move(teller, account, amount)
    close_through(date(2028, 3, 10))
    assert amounts(account, Movement.Kind.INTEREST) == ["15.70", "40.64"]
    assert (fresh(account).balance, fresh(account).accrued) == (Decimal("9555.64"), Decimal("13.59"))
    assert_books_agree()


def test_a_rate_approved_in_mid_month_reaches_an_account_that_is_already_open(teller, administrator, set_today):
    set_today(date(2026, 6, 1))
    account = make_account(teller, "10000")
    close_through(date(2026, 6, 15))
    set_today(today := date(2026, 6, 16))
    draft = versions.start_version(staff=administrator, product=account.product, today=today)
    raised = replace(draft.savings, rates=tuple(SavingsRate(currency=each, tea=Decimal(6)) for each in ("PEN", "USD")))
    terms = {"effective_from": today, "conditions": raised, "typical": draft.typical, "notes": ""}
    versions.save_draft(staff=administrator, version=draft, **terms)
    versions.submit(staff=administrator, version=draft, today=today)
    versions.approve(
        staff=make_staff("segunda", teller.branch, Role.ADMINISTRATOR), version=draft, today=today, now=timezone.now()
    )
    close_through(date(2026, 6, 30))
    # 15 days at 4% earn 16.3553, and 15 at 6% earn 24.3082.
    assert amounts(account, Movement.Kind.INTEREST) == ["40.66"]
    assert_books_agree()
