"""Every step follows from its printed values, and ends at the figure that the engine charges."""

import random
from datetime import date
from decimal import Decimal

import pytest

from formulas.explain.charges import upfront_steps
from formulas.explain.expressions import amount, number
from formulas.explain.installment import installment_steps
from formulas.explain.late import due_steps, late_charge_steps
from formulas.explain.payments import PAYMENT_PARTS, PAYOFF_PARTS, payment_steps, payoff_steps
from formulas.explain.rows import COLUMNS, cell_steps, row_steps
from formulas.explain.steps import step
from formulas.explain.tcea import tcea_steps
from formulas.money import CENT, cents
from formulas.position import due
from formulas.quotes import payoff
from formulas.schedule import build_schedule
from tests.formulas.loans import opened, pay, terms_of
from tests.formulas.random_loans import random_history, random_terms


def result_of(steps):
    assert [each for each in steps if not each.holds] == []
    return steps[-1].result.value


def test_a_step_gains_decimals_only_when_its_result_needs_them():
    third = number("x", "A third", Decimal(1) / 3, 2)
    assert step("", amount("y", "", Decimal(1) / 3), third * 1).terms[0].value == Decimal("0.33")
    assert step("", amount("y", "", Decimal(100)), third * 300).terms[0].value == Decimal("0.333333")


def test_a_wrong_result_is_not_papered_over():
    assert not step("", amount("y", "", Decimal("100.01")), number("x", "", Decimal(1) / 3, 2) * 300).holds


@pytest.mark.parametrize("seed", range(90))
def test_a_signed_schedule_is_explained(seed):
    terms = random_terms(random.Random(seed))
    schedule = build_schedule(terms)
    steps = installment_steps(terms)
    assert all(each.holds for each in (*steps, *upfront_steps(terms)))
    assert terms.plan or result_of([each for each in steps if each.result.symbol[0] == "C"]) == cents(schedule.level)
    assert result_of(tcea_steps(terms.tariff, schedule.rows, upfront=schedule.upfront)) == schedule.tcea
    for index in range(len(schedule.rows)):
        principal = cell_steps(terms, schedule.rows, index, "principal")[0]
        assert {term.value for term in principal.terms if term.symbol == "C"} <= {cents(schedule.level)}
        # What is put down to rounding is no more than rounding: a cent for each figure of the row.
        row = schedule.rows[index]
        most = CENT * (3 + len(row.charges) + terms.tariff.factor(row.days)) if row.unrounded else 0
        assert all(abs(each.adjustment) <= most for each in row_steps(terms, schedule.rows, index))


@pytest.mark.parametrize("seed", range(120))
def test_payments_payoffs_and_the_rows_that_they_leave_are_explained(seed):
    rng = random.Random(seed)
    terms = random_terms(rng, most_installments=8)
    history = list(random_history(rng, terms, most_payments=4))
    for before, payment, _after, outcome in history:
        for part in PAYMENT_PARTS:
            figure = getattr(outcome if part in ("applied", "itf") else outcome.parts, part)
            assert result_of(payment_steps(before, payment, part)) == figure
        assert all(each.holds for each in payment_steps(before, payment))
        quote = payoff(before, payment.on)
        for part in PAYOFF_PARTS:
            figure = quote.overdue.total if part == "overdue" else getattr(quote, part)
            assert result_of(payoff_steps(before, payment.on, part)) == figure
        assert result_of(due_steps(before, payment.on)) == due(before, payment.on).total
    rows = history[-1][2].rows
    for index, row in enumerate(rows):
        for column in COLUMNS:
            figure = getattr(row, f"{column}_total" if column in ("charges", "deferred") else column)
            assert result_of(cell_steps(terms, rows, index, column)) == figure
        for code, figure in row.charges.items():
            assert result_of(cell_steps(terms, rows, index, "charges", code=code)) == figure


def test_a_carried_rounding_cent_is_named():
    terms = terms_of(precision="carried")
    rows = build_schedule(terms).rows
    index = next(index for index, row in enumerate(rows) if row.interest != cents(row.unrounded.interest))
    (interest,) = cell_steps(terms, rows, index, "interest")
    assert (interest.result.value, abs(interest.adjustment), interest.holds) == (rows[index].interest, CENT, True)
    assert interest.notes[-1].params["own"] == cents(rows[index].unrounded.interest)


def test_after_a_part_payment_late_charges_run_from_its_day_on_what_is_unpaid():
    state, _ = pay(opened(), date(2026, 2, 25), "400.00")
    (moratory,) = late_charge_steps(state, 0, date(2026, 3, 2), "moratory")
    assert {term.symbol: str(term.value) for term in moratory.terms} == {"A": "189.33", "TMNA": "15.00", "d": "5"}
    assert moratory.result.value == Decimal("0.39")
