from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from formulas.errors import Invalid
from formulas.limits import MAX_PAYMENTS
from formulas.schedule import build_schedule
from tests.formulas.loans import opened, pay, terms_of


def refused(terms):
    with pytest.raises(Invalid) as refusal:
        build_schedule(terms)
    return {problem.field: problem.message for problem in refusal.value.problems}


@pytest.mark.parametrize(
    "terms",
    [
        terms_of(installments=600, frequency=7),
        terms_of(installments=480),
        terms_of("100000000.00", tea="1000"),
        terms_of("100000000.00", 480, tea="1000", installment="level_total", precision="carried"),
        terms_of("0.01", 600, frequency=1),
    ],
)
def test_a_loan_at_a_limit_is_repaid_to_the_cent(terms):
    schedule = build_schedule(terms)
    assert (len(schedule.rows), schedule.totals.principal) == (terms.installments, terms.amount)


def test_a_loan_past_a_limit_is_refused_with_the_limit():
    assert refused(terms_of(installments=601, frequency=7)) == {"installments": "Enter a whole number from 1 to 600."}
    assert refused(terms_of(installments=481)) == {"installments": "A loan cannot last more than 40 years."}
    assert refused(terms_of(first_due_on=date(2066, 1, 16))) == {
        "first_due_on": "A loan cannot last more than 40 years."
    }
    assert refused(terms_of("100000000.01")) == {"amount": "The amount cannot be more than 100,000,000.00."}


def test_every_problem_is_reported_at_once():
    terms = terms_of("0.001", 0, date(1, 1, 1))
    found = refused(replace(terms, tariff=replace(terms.tariff, tea=Decimal("1000.01"))))
    assert found.keys() == {"amount", "installments", "disbursed_on", "tariff.tea"}
    assert found["tariff.tea"] == "The rate must be between 0% and 1,000%."


def test_after_the_last_allowed_payment_a_loan_can_only_be_paid_off():
    on = date(2026, 1, 20)
    state, _ = pay(replace(opened(), payments=MAX_PAYMENTS - 1), on, "1.00")
    with pytest.raises(Invalid, match="at most 5,000 payments"):
        pay(state, on, "1.00")
    assert pay(state, on, None, "payoff")[0].settled
