"""What holds when a schedule is given, or is replaced, under any tariff."""

import json
import random
from collections import Counter
from datetime import timedelta

import pytest

from formulas import storage
from formulas.events import Payment, Reschedule
from formulas.explain.late import due_steps
from formulas.explain.payments import PAYMENT_PARTS, payment_steps, payoff_steps
from formulas.explain.rescheduling import reschedule_steps
from formulas.explain.rows import COLUMNS, cell_steps
from formulas.explain.tcea import tcea_steps
from formulas.late import owed_on_row
from formulas.money import cents
from formulas.position import days_late, due
from formulas.quotes import payoff
from formulas.rescheduling import agreed_rows
from formulas.rows import totals_of
from formulas.schedule import build_schedule
from formulas.servicing import apply
from formulas.state import NOTHING
from tests.formulas.random_loans import varied_history, varied_terms
from tests.formulas.test_steps import result_of

LOANS = 500


@pytest.fixture(scope="module")
def loans():
    found = []
    for seed in range(LOANS):
        rng = random.Random(seed)
        terms = varied_terms(rng, most_installments=10)
        found.append((terms, list(varied_history(rng, terms))))
    return found


def events(loans, kind=object):
    return [entry for _terms, history in loans for entry in history if isinstance(entry[1], kind)]


def test_the_random_loans_reach_every_case(loans):
    rows = [row for *_, after, _outcome in events(loans) for row in after.rows]
    assert {row.cut.kind for row in rows if row.cut and row.is_given} == {"stand_in", "extra", "payoff", "rescheduled"}
    assert {row.cut.kind for row in rows if row.cut and row.deferred} == {"stand_in", "extra", "payoff", "rescheduled"}
    assert any(row.runs_from for row in rows)
    assert any(outcome.parts.principal for *_, outcome in events(loans, Reschedule))
    assert any(len(after.agreements) > 2 for *_, after, _outcome in events(loans))


def test_a_rescheduling_never_changes_that_days_payoff_and_leaves_nothing_overdue(loans):
    for before, event, after, outcome in events(loans, Reschedule):
        new = agreed_rows(after)
        assert payoff(after, event.on).total == payoff(before, event.on).total
        assert payoff(after, event.on).total == after.balance + totals_of(new).deferred_total
        assert (due(after, event.on), days_late(after, event.on), len(new)) == (NOTHING, 0, event.installments)
        assert after.balance == before.balance - outcome.parts.principal
        assert (outcome.parts.total, sum(outcome.charges.values())) == (0, outcome.parts.charges)


def test_deferred_debt_is_in_equal_parts_and_bears_no_late_charge(loans):
    for _before, _event, after, _outcome in events(loans, Reschedule):
        *first, _last = new = agreed_rows(after)
        part = cents(totals_of(new).deferred_total / len(new))
        assert all(row.deferred_total == part for row in first) or part < 1
        index, later = after.cleared, after.rows[-1].due_on + timedelta(days=50)
        bare = after.rows[index]._replace(deferred=None)
        without = type(after)(after.terms, (bare,), after.level, (), 0, after.last_on)
        assert owed_on_row(after, index, later).total == (
            owed_on_row(without, 0, later).total + after.rows[index].deferred_total
        )


def test_rows_add_up_and_repay_the_loan(loans):
    for terms, history in loans:
        for rows in (build_schedule(terms).rows, *(after.rows for *_, after, _outcome in history)):
            assert [row.opening for row in rows] == [terms.principal, *(row.balance for row in rows[:-1])]
            assert rows[-1].balance == 0
            assert [row.due_on for row in rows] == sorted({row.due_on for row in rows})
            for row in rows:
                debt = [*row.deferred[:3], *row.deferred.charges.values()] if row.deferred else []
                figures = [row.principal, row.interest, *row.charges.values(), *debt]
                assert row.total == sum(figures)
                assert all(figure >= 0 and figure * 100 % 1 == 0 for figure in (*figures, row.days))


def test_given_rows_are_collected_as_given(loans):
    for terms, _history in loans:
        for given, row in zip(terms.rows, build_schedule(terms).rows, strict=False):
            assert (row.due_on, row.principal, row.interest) == (given.due_on, given.principal, given.interest)
            assert row.charges == given.charges


def test_a_payoff_never_costs_more_than_what_is_overdue_and_the_rows_left(loans):
    for _before, event, after, _outcome in events(loans):
        for days in (0, 1, 13, 29, 31, 70):
            on = event.on + timedelta(days=days)
            left = sum(owed_on_row(after, index, on).total for index in range(after.cleared, len(after.rows)))
            # Under `carried` precision a cut row is rounded alone, which can add a cent to each of its figures.
            slack = (1 + len(after.terms.tariff.charges)) / 100 if after.terms.tariff.precision == "carried" else 0
            assert 0 <= payoff(after, on).total <= float(left) + slack + 1e-9


def test_every_cent_of_every_row_is_collected_once_under_its_own_name(loans):
    for terms, history in loans:
        if not history:
            continue
        last = history[-1][2]
        last, closing = apply(last, Payment(last.last_on + timedelta(days=40), None, "payoff"))
        outcomes = [*(outcome for *_, outcome in history if outcome.kind != "waiver"), closing]
        paid, by_code = sum((outcome.parts for outcome in outcomes), NOTHING), Counter()
        for outcome in outcomes:
            by_code.update(outcome.charges)
        totals, charged = totals_of(last.rows), Counter()
        for charges in (totals.charges, totals.deferred.charges if totals.deferred else {}):
            charged.update(charges)
        assert last.settled
        assert paid.principal == terms.principal
        assert paid.interest == totals.interest + (totals.deferred.interest if totals.deferred else 0)
        assert by_code == charged


def test_what_is_stored_is_read_back_the_same(loans):
    def through_the_database(data):
        return json.loads(json.dumps(data, sort_keys=True))

    for terms, history in loans:
        assert storage.load_terms(through_the_database(storage.dump_terms(terms))) == terms
        for before, event, after, outcome in history:
            stored = storage.load_state(terms, through_the_database(storage.dump_state(before)))
            assert stored == before
            assert apply(stored, event) == (after, outcome)


@pytest.mark.parametrize("seed", range(70))
def test_every_figure_is_explained(loans, seed):
    _terms, history = loans[seed]
    for before, event, after, outcome in history:
        assert result_of(payoff_steps(before, event.on)) == payoff(before, event.on).total
        assert result_of(due_steps(before, event.on)) == due(before, event.on).total
        if isinstance(event, Payment):
            for part in PAYMENT_PARTS:
                figure = getattr(outcome if part in ("applied", "itf") else outcome.parts, part)
                assert result_of(payment_steps(before, event, part)) == figure
            assert all(each.holds for each in payment_steps(before, event))
        elif isinstance(event, Reschedule):
            steps = reschedule_steps(before, after)
            assert (
                result_of(steps) == cents(after.level) or after.terms.tariff.installment == "level_plus_average_charges"
            )
            if (tcea := after.agreements[-1].tcea) < 1e9:  # Beyond that, a float has no cents.
                assert result_of(tcea_steps(after.terms.tariff, agreed_rows(after))) == tcea
    for *_, last, _outcome in history[-1:]:
        for index, row in enumerate(last.rows):
            for column in COLUMNS:
                figure = getattr(row, f"{column}_total" if column in ("charges", "deferred") else column)
                assert result_of(cell_steps(last.terms, last.rows, index, column, agreements=last.agreements)) == figure
