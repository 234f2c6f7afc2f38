"""Seeded random savings tariffs and term deposits, and the mistakes that their case files can have."""

import random
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from formulas.cases import simulate
from formulas.deposits import DepositTerms, EarlyRate, cancel
from formulas.errors import Invalid
from formulas.explain import deposits, savings, yields
from formulas.money import CENT, exact
from formulas.savings import SavingsEvent, accrue
from formulas.savings_rates import Rate, Tier, Upkeep, break_even
from tests.formulas.loans import example

START = date(2026, 1, 20)


def hundredths(rng, most):
    return Decimal(rng.randint(0, most * 100)).scaleb(-2)


def random_rate(rng, since=date.min):
    edges = sorted(rng.sample(range(1, 30000), rng.randint(0, 3)))
    tiers = tuple(Tier(Decimal(edge), hundredths(rng, 9)) for edge in edges)
    upkeep = rng.choice([None, Upkeep(hundredths(rng, 12)), Upkeep(hundredths(rng, 12), hundredths(rng, 9000))])
    ways = rng.choice(["whole", "marginal"]), rng.choice(["segment", "compound", "simple"])
    return Rate(since, hundredths(rng, 3) * rng.randint(0, 1), tiers, *ways, upkeep)


@pytest.mark.parametrize("seed", range(60))
def test_a_savings_account_adds_up_and_each_month_is_explained(seed):
    rng = random.Random(seed)
    rates = [random_rate(rng), random_rate(rng, START + timedelta(rng.randint(1, 90)))]
    events = [SavingsEvent(START + timedelta(day), hundredths(rng, 9000) + CENT) for day in rng.sample(range(70), 5)]
    accrual = accrue(rates, events, START + timedelta(120))
    assert accrual.balance == sum(each.amount for each in events) + accrual.interest - accrual.fees
    for month in accrual.months:
        assert savings.interest_steps(month)[-1].result.value == month.credited
        assert all(each.holds for each in (*savings.month_steps(month), savings.capitalisation_step(month)))
    assert all(each.holds for each in (*yields.trea_steps(rates[0]), *yields.break_even_steps(rates[0])))


@pytest.mark.parametrize("seed", range(40))
def test_the_break_even_balance_is_the_least_that_covers_the_fee(seed):
    rng = random.Random(seed)
    rate = replace(random_rate(rng), upkeep=Upkeep(hundredths(rng, 12) + 1))
    least, interest = break_even(rate), exact(rate.monthly_interest)
    below = [Decimal(rng.randrange(int(least or 10**7))) for _each in range(50)]
    assert all(interest(balance) < rate.upkeep.amount for balance in below)
    assert least is None or interest(least + CENT) >= rate.upkeep.amount


def test_compound_accrual_earns_on_the_months_interest_so_far():
    events = [SavingsEvent(date(2026, 4, 1), Decimal(100000)), SavingsEvent(date(2026, 4, 16), Decimal("0.01"))]
    credited = {
        way: str(accrue([Rate(date.min, Decimal(12), accrual=way)], events, date(2026, 4, 30)).interest)
        for way in ("segment", "compound", "simple")
    }
    assert credited == {"segment": "946.64", "compound": "948.88", "simple": "948.88"}


@pytest.mark.parametrize("seed", range(60))
def test_a_deposit_adds_up_and_is_explained_whenever_it_is_cancelled(seed):
    rng = random.Random(seed)
    early = (
        EarlyRate(rng.randint(0, 40), tea=hundredths(rng, 2)),
        EarlyRate(rng.randint(41, 400), share=hundredths(rng, 100)),
    )
    agreed = {
        "amount": hundredths(rng, 10 ** rng.randint(1, 7)) + CENT,
        "days": rng.randint(1, 7200),
        "tea": hundredths(rng, 15),
    }
    terms = DepositTerms(currency="PEN", opened_on=START, payout_days=rng.choice([None, 30, 97]), early=early, **agreed)
    assert (sum(each.days for each in terms.payouts), terms.payouts[-1].on) == (terms.days, terms.matures_on)
    ended = cancel(terms, START + timedelta(rng.randrange(terms.days)))
    assert ended.pays == max(0, terms.amount + ended.earned - ended.already_paid)
    agreed_steps, early_steps = deposits.interest_steps(terms), deposits.cancellation_steps(terms, ended)
    assert (agreed_steps[-1].result.value, early_steps[-1].result.value) == (terms.interest, ended.pays)
    assert all(each.holds for each in (*agreed_steps, *early_steps))


@pytest.mark.parametrize(
    ("name", "changes", "tariff", "field"),
    [
        ("at-maturity", {"days": 0}, {}, "days"),
        ("at-maturity", {"days": 7200}, {"tea": "1000"}, "days"),
        ("at-maturity", {"cancelled_on": "2018-12-27"}, {}, "cancelled_on"),
        ("at-maturity", {}, {"payout": "monthly"}, "tariff.payout"),
        ("at-maturity", {}, {"payout": 0}, "tariff.payout"),
        ("at-maturity", {}, {"early": [{"from_day": 1}]}, "tariff.early[0]"),
        ("at-maturity", {}, {"early": [{"from_day": 1, "share": "101"}]}, "tariff.early[0].share"),
        ("savings-upkeep", {}, {"accrual": "daily"}, "tariff.accrual"),
        ("savings-upkeep", {}, {"upkeep": {"amount": "-1"}}, "tariff.upkeep.amount"),
        ("savings-upkeep", {}, {"trea_amount": "0"}, "tariff.trea_amount"),
        ("savings-upkeep", {}, {"rates": [{"from": "2000-01-01", "tiers": []}]}, "tariff.rates[0].tea"),
    ],
)
def test_a_wrong_case_names_its_field(name, changes, tariff, field):
    case = example(name)
    with pytest.raises(Invalid) as refusal:
        simulate({**case, **changes, "tariff": case["tariff"] | tariff})
    assert [each.field for each in refusal.value.problems] == [field]


def test_no_balance_covers_a_fee_at_no_interest():
    case = example("savings-upkeep")
    case["tariff"] |= {"rates": [{"from": "2000-01-01", "tea": "0"}], "trea_amount": "100"}
    assert {name: simulate(case)[name] for name in ("trea", "break_even")} == {"trea": "-100.00", "break_even": None}
