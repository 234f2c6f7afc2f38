"""What holds for any tariff and any payments."""

import json
import random
from dataclasses import replace
from datetime import timedelta
from decimal import Context, localcontext

import pytest

from formulas import filling, storage
from formulas.events import Payment
from formulas.late import owed_on_row
from formulas.position import due
from formulas.quotes import payoff
from formulas.rows import Shape, totals_of
from formulas.schedule import build_schedule, signed_periods
from formulas.servicing import apply
from formulas.state import NOTHING, open_loan
from formulas.terms import INSTALLMENT_METHODS
from loans.booking.replay import Standing, replay
from loans.models import Movement
from tests.formulas.random_loans import plain_terms, random_history, random_terms


@pytest.fixture(scope="module")
def loans():
    found = []
    for seed in range(250):
        rng = random.Random(seed)
        terms = random_terms(rng, most_installments=30)
        found.append((terms, build_schedule(terms), list(random_history(rng, terms))))
    return found


def every_payment(loans):
    return [entry for _terms, _schedule, history in loans for entry in history]


def every_schedule(loans):
    signed = [(terms, schedule.rows) for terms, schedule, _history in loans]
    return signed + [(after.terms, after.rows) for _before, _payment, after, _outcome in every_payment(loans)]


def test_the_random_loans_reach_every_kind_of_row_and_payment(loans):
    rows = [row for _terms, rows in every_schedule(loans) for row in rows]
    outcomes = [outcome for *_, outcome in every_payment(loans)]
    assert {row.cut.kind for row in rows if row.cut} == {"stand_in", "extra", "payoff"}
    assert any(row.waiting for row in rows)
    assert {row.shape for row in rows if row.cut} == {None, *Shape}
    assert {terms.tariff.installment for terms, *_ in loans} == set(INSTALLMENT_METHODS)
    assert {outcome.kind for outcome in outcomes} == {"payment", "prepayment", "payoff"}
    assert all(any(getattr(each, fact) for each in outcomes) for fact in ("excess", "ahead", "note", "itf"))


def test_a_signed_schedule_has_every_instalment_on_a_later_day(loans):
    for terms, schedule, _history in loans:
        assert len(schedule.rows) == terms.installments
        assert all(row.days > 0 for row in schedule.rows)


def test_rows_add_up_in_whole_cents_and_nothing_is_negative(loans):
    for _terms, rows in every_schedule(loans):
        for row in rows:
            figures = (row.principal, row.interest, *row.charges.values(), row.total, row.itf, row.balance)
            assert row.total == row.principal + row.interest + sum(row.charges.values())
            assert all(figure >= 0 and figure * 100 % 1 == 0 for figure in figures)


def test_principals_add_up_to_the_loan(loans):
    for terms, rows in every_schedule(loans):
        assert [row.opening for row in rows] == [terms.principal, *(row.balance for row in rows[:-1])]
        assert (totals_of(rows).principal, rows[-1].balance) == (terms.principal, 0)


def test_cash_in_is_what_was_applied_plus_the_excess(loans):
    for before, payment, after, outcome in every_payment(loans):
        assert outcome.applied + outcome.excess == (payment.amount or payoff(before, payment.on).total)
        assert outcome.applied == outcome.parts.total
        assert outcome.parts.charges == sum(outcome.charges.values())
        assert outcome.parts.principal == before.balance - after.balance
        assert min(outcome.gross.in_order()) >= 0
        assert after.settled or not outcome.excess


def test_a_settled_loan_was_paid_exactly_its_rows_and_late_charges(loans):
    for _terms, _schedule, history in loans:
        last = history[-1][2]
        last, closing = apply(last, Payment(last.last_on + timedelta(days=40), None, "payoff"))
        paid = sum((outcome.parts for *_, outcome in history), NOTHING) + closing.parts
        assert last.settled
        assert paid.total - paid.late_charges == totals_of(last.rows).total


def test_late_charges_never_fall_as_unpaid_days_pass(loans):
    for _before, payment, after, _outcome in every_payment(loans):
        owed = [due(after, payment.on + timedelta(days=days)) for days in (0, 1, 2, 15, 31, 400)]
        for part in ("moratory", "overdue_interest"):
            amounts = [getattr(each, part) for each in owed]
            assert amounts == sorted(amounts)


def movement_of(sequence, payment):
    asked = {"amount": payment.amount, "intent": payment.intent or "", "reduce": payment.reduce}
    return Movement(kind="payment", sequence=sequence, value_date=payment.on, itf_rate=payment.itf_rate, **asked)


def test_a_replay_gives_the_same_states(loans):
    """Through the replay that reversals, past dates and `verify` use, which must not mind the order of its rows."""
    for terms, schedule, history in loans:
        movements = [movement_of(sequence, payment) for sequence, (_before, payment, *_) in enumerate(history)]
        turns = replay(Standing.at_signing(terms, schedule), reversed(movements))
        assert [(turn.after.state, turn.outcome) for turn in turns] == [
            (after, outcome) for *_, after, outcome in history
        ]


def through_the_database(data):
    return json.loads(json.dumps(data, sort_keys=True))


def test_what_is_stored_is_read_back_the_same(loans):
    for terms, schedule, history in loans:
        assert storage.load_terms(through_the_database(storage.dump_terms(terms))) == terms
        assert storage.load_schedule(through_the_database(storage.dump_schedule(schedule))) == schedule
        for before, payment, after, outcome in history:
            stored = storage.load_state(terms, through_the_database(storage.dump_state(before)))
            assert stored == before
            assert apply(stored, payment) == (after, outcome)


def test_a_newer_stored_format_is_refused(loans):
    with pytest.raises(ValueError, match="newer release"):
        storage.load_terms(storage.dump_terms(loans[0][0]) | {"format": storage.FORMAT + 1})


def test_the_callers_decimal_context_changes_nothing(loans):
    for terms, schedule, history in loans[:40]:
        _before, payment, after, outcome = history[0]
        with localcontext(Context(prec=4)):
            assert build_schedule(terms) == schedule
            assert apply(open_loan(terms, schedule), payment) == (after, outcome)


def test_a_payoff_never_costs_more_than_what_is_overdue_and_the_remaining_rows(loans):
    for before, payment, *_ in every_payment(loans):
        rows_left = sum(
            owed_on_row(before, index, payment.on).total for index in range(before.cleared, len(before.rows))
        )
        assert payoff(before, payment.on).total <= rows_left


def test_the_quick_loop_gives_what_the_general_one_does():
    for seed in range(100):
        terms = plain_terms(random.Random(seed))
        terms = replace(terms, tariff=replace(terms.tariff, precision="cents"))
        schedule = build_schedule(terms)
        periods = signed_periods(terms, [row.due_on for row in schedule.rows])
        assert tuple(filling._any_rows(terms, terms.amount, periods, schedule.level)) == schedule.rows
