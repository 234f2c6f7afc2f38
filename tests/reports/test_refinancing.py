"""A loan is S/ 10,000 at 40% from 15/01/2026, and its first instalment is due on 15/02/2026."""

from datetime import date
from decimal import Decimal

import pytest

from tests.loans.builders import make_loan, pay, reschedule
from tests.reports.reading import rows_of

CLASS, CPP = "Categoría del deudor", "Con problemas potenciales"


@pytest.fixture
def class_on(compliance, client_of):
    client = client_of(compliance)
    return lambda day: rows_of(client, "provisions", CLASS, on=day)[0][0]


def pay_on_time(supervisor, loan, count):
    for _each in range(count):
        pay(supervisor, loan, loan.next_due_on, loan.next_due_amount)


@pytest.mark.parametrize(
    ("on", "in_difficulty", "expected"),
    [
        (date(2026, 2, 10), False, "Normal"),
        (date(2026, 2, 10), True, CPP),
        (date(2026, 4, 1), True, "Deficiente"),
        (date(2026, 4, 1), False, "Deficiente"),
    ],
)
def test_new_terms_never_improve_the_class(supervisor, class_on, on, in_difficulty, expected):
    reschedule(supervisor, make_loan(supervisor), on, 12, in_difficulty=in_difficulty)
    assert class_on(on) == expected


def test_it_rises_a_class_after_two_quarters_on_time_and_falls_with_arrears(supervisor, class_on):
    loan = make_loan(supervisor)
    reschedule(supervisor, loan, date(2026, 4, 1), 24, in_difficulty=True)
    pay_on_time(supervisor, loan, 6)
    assert [class_on(day) for day in ("30/09/2026", "01/10/2026", "15/12/2026")] == ["Deficiente", CPP, "Deficiente"]


def test_it_is_shown_apart_until_it_has_repaid_a_fifth_on_time(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)
    make_loan(supervisor, loan.product, amount=Decimal(500))
    reschedule(supervisor, loan, date(2026, 2, 1), 12, in_difficulty=True)
    pay_on_time(supervisor, loan, 6)
    for report in ("portfolio", "provisions"):
        apart = rows_of(client, report, "Situación", "Saldo de capital", on="01/02/2026", by="situation")
        assert sorted(apart) == [("No refinanciado", "500.00"), ("Refinanciado", "10000.00")]
    assert rows_of(client, "portfolio", "Situación", on="01/08/2026", by="situation") == [("No refinanciado",)]


def test_a_renewal_for_difficulty_starts_from_the_class_of_what_it_pays(supervisor, class_on):
    old, on = make_loan(supervisor, amount=Decimal(2000)), date(2026, 4, 1)
    make_loan(supervisor, old.product, old.member, pays_off=[old], refinancing_reason="Robo", disbursed_on=on)
    assert class_on(on) == "Deficiente"
