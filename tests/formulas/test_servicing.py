"""The rules for payments that no example file pins down."""

from datetime import date
from decimal import Decimal

import pytest

from formulas.errors import Invalid
from formulas.events import Payment, Waiver
from formulas.position import accrued_interest, days_late, due, prepayment_options, row_statuses
from formulas.quotes import payoff
from formulas.servicing import apply
from tests.formulas.loans import opened, pay, terms_of

FIRST = date(2026, 2, 15)
TEN_DAYS_LATE = date(2026, 2, 25)
FEE = {"code": "fee", "basis": "fixed", "amount": "10.00"}


@pytest.mark.parametrize(("year", "interest"), [(2027, "265.16"), (2028, "274.75")])
def test_february_has_its_real_days_in_the_schedule_and_the_payoff(year, interest):
    state = opened(terms_of(on=date(year, 2, 15)))
    assert state.rows[0].interest == payoff(state, date(year, 3, 15)).interest == Decimal(interest)
    assert payoff(opened(state.terms, first_due_on=date(year, 4, 1)), date(year, 3, 15)).interest == Decimal(interest)


def test_a_late_payment_pays_late_charges_first_and_advances_the_rest():
    state, outcome = pay(opened(), TEN_DAYS_LATE, "700.00")
    # 288.68 × 15% × 10/360, and 582.66 × (1.40^(10/360) − 1).
    assert (outcome.parts.moratory, outcome.parts.overdue_interest) == (Decimal("1.20"), Decimal("5.47"))
    assert (outcome.kind, outcome.ahead) == ("payment", Decimal("110.67"))
    statuses = row_statuses(state, TEN_DAYS_LATE)
    assert [(each.status, each.days_late) for each in statuses[:3]] == [("paid", 10), ("partial", 0), ("pending", 0)]


def test_an_instalment_is_overdue_from_the_day_after_its_date():
    state = opened()
    assert (days_late(state, FIRST), due(state, FIRST).total) == (0, Decimal("582.66"))
    assert days_late(state, date(2026, 2, 16)) == 1
    assert due(state, date(2026, 2, 14)).total == 0


@pytest.mark.parametrize(("amount", "kind"), [("1165.32", "payment"), ("1165.33", "prepayment")])
def test_up_to_two_instalments_is_an_advance(amount, kind):
    assert pay(opened(), FIRST, amount)[1].kind == kind


def test_a_shorter_term_saves_more_than_a_lower_instalment():
    term, lower = prepayment_options(opened(), Payment(FIRST, Decimal(3000)))
    assert (term.installment, len(lower.rows)) == (Decimal("582.66"), 23)
    assert term.ends_on < lower.ends_on
    assert term.interest_saved > lower.interest_saved > 0
    assert prepayment_options(opened(), Payment(FIRST, Decimal(600))) is None


@pytest.mark.parametrize(
    ("on", "amount", "why"),
    [
        (FIRST, "582.66", "must exceed that day's instalment of 582.66"),
        (date(2026, 2, 14), "284.36", "must exceed the interest and charges to date, 284.36"),
        (TEN_DAYS_LATE, "500.00", "goes to overdue instalments"),
    ],
)
def test_a_chosen_prepayment_that_is_too_small_says_why(on, amount, why):
    state, outcome = pay(opened(), on, amount, "prepayment")
    assert (outcome.kind, state.rows) == ("payment", opened().rows)
    assert why in outcome.note.message


def test_a_payoff_that_falls_short_is_refused():
    with pytest.raises(Invalid, match=r"It takes 10,293\.98 to pay off"):
        pay(opened(), FIRST, "10293.97", "payoff")


def test_a_payoff_on_the_day_of_disbursement_costs_nothing():
    terms = terms_of(charges=[{"code": "life", "basis": "balance", "rate": "0.1", "minimum": "1.00"}])
    assert payoff(opened(terms), terms.disbursed_on).total == terms.amount


def test_a_prepayment_between_the_balance_and_the_payoff_is_an_ordinary_payment():
    state, on = opened(terms_of(installments=1, charges=[FEE])), date(2026, 2, 10)
    # 10,000.00, interest of 245.98, and 26/31 of the fee.
    assert payoff(state, on).total == Decimal("10254.37")
    after, outcome = pay(state, on, "10250.00", "prepayment")
    assert (outcome.kind, after.rows, payoff(after, on).total) == ("payment", state.rows, Decimal("4.37"))
    assert "not the charges of a payoff" in outcome.note.message


def test_a_payoff_on_the_day_of_a_prepayment_costs_only_the_balance():
    state, _ = pay(opened(terms_of(charges=[FEE])), date(2026, 2, 10), "3000.00")
    assert payoff(state, date(2026, 2, 10)).total == state.rows[0].balance


def test_money_paid_on_a_settled_loan_is_all_excess():
    state, _ = pay(opened(), FIRST, None, "payoff")
    outcome = pay(state, TEN_DAYS_LATE, "50.00")[1]
    assert (outcome.applied, outcome.excess) == (0, 50)


def test_a_waiver_forgives_late_charges_and_they_run_again_from_its_day():
    state, outcome = apply(opened(), Waiver(TEN_DAYS_LATE))
    assert (outcome.applied, due(state, TEN_DAYS_LATE).total) == (Decimal("6.67"), Decimal("582.66"))
    assert due(state, date(2026, 3, 7)).late_charges == Decimal("6.67")
    state, _ = apply(opened(), Waiver(TEN_DAYS_LATE, Decimal(2)))
    assert due(state, TEN_DAYS_LATE).late_charges == Decimal("4.67")


def test_accrued_interest_is_what_was_earned_and_not_paid():
    assert accrued_interest(opened(), FIRST) == Decimal("293.98")
    assert accrued_interest(pay(opened(), FIRST, "100.00")[0], FIRST) == Decimal("193.98")


def test_a_payment_cannot_go_before_the_last_one():
    state, _ = pay(opened(), TEN_DAYS_LATE, "100.00")
    with pytest.raises(Invalid, match="before the last payment, on 25/02/2026"):
        pay(state, FIRST, "100.00")
