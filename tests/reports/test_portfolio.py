"""Reports on a day. Unless a test says otherwise, a loan is S/ 10,000 at 40% from 15/01/2026."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from core.models import AuditRecord, Role
from loans.models import Loan
from loans.services.corrections import write_off
from reports import positions
from reports.classification import grade_of, rules_on
from reports.models import ArrearsRule, Position, PositionDay
from tests.ledger.builders import by_transfer
from tests.loans.builders import make_loan, pay, reverse as undo
from tests.members.builders import make_member
from tests.products.builders import make_product
from tests.reports.reading import rows_of
from tests.savings.builders import make_account, move
from tests.support import TODAY, make_staff, page_text

FIRST_DUE = date(2026, 2, 15)
BALANCE, CLASS = "Saldo de capital", "Categoría del deudor"


def late_by(days):
    return FIRST_DUE + timedelta(days)


def test_the_portfolio_of_a_past_day_leaves_out_what_happened_later(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)
    pay(supervisor, loan, FIRST_DUE, "582.66")
    pay(supervisor, loan, date(2026, 3, 10))

    def on(day):
        return rows_of(client, "portfolio", BALANCE, "Interés devengado", on=day)

    assert on("14/01/2026") == []
    assert on("25/01/2026") == [("10000.00", "93.90")]  # 10,000 × (1.4^(10/360) − 1)
    assert on("15/02/2026") == [("9711.32", "0.00")]
    assert on("10/03/2026") == []


def test_a_report_follows_payments_reversals_and_write_offs(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)

    def balances(**asked):
        return rows_of(client, "portfolio", BALANCE, "PAR 30 (%)", **asked)

    assert balances(on=late_by(31)) == [("10000.00", "100.00")]
    receipt = pay(supervisor, loan, FIRST_DUE, "582.66")
    assert balances(on=late_by(31)) == [("9711.32", "0.00")]
    undo(supervisor, receipt)
    assert (balances(on=late_by(30)), balances()) == ([("10000.00", "0.00")], [("10000.00", "100.00")])
    write_off(order=by_transfer(supervisor), loan=loan, reason="No se le ubica.")
    assert (balances(on=late_by(31)), balances()) == ([("10000.00", "100.00")], [])


def test_currencies_stay_apart_and_a_branch_sees_only_its_own(supervisor, compliance, other_branch, client_of):
    product, northern = make_product(moratory=None), make_staff("nora", other_branch, Role.SUPERVISOR)
    make_loan(supervisor, product)
    make_loan(supervisor, product, currency="USD", amount=Decimal(3000))
    make_loan(northern, product, amount=Decimal(500))

    def seen_by(staff, **asked):
        return rows_of(client_of(staff), "portfolio", "Moneda", BALANCE, **asked)

    assert seen_by(compliance) == [("PEN", "10500.00"), ("USD", "3000.00")]
    assert seen_by(compliance, by="branch") == [("PEN", "10000.00"), ("PEN", "500.00"), ("USD", "3000.00")]
    assert seen_by(compliance, officer=northern.pk) == seen_by(compliance, branch=other_branch.pk)
    assert seen_by(northern) == seen_by(northern, branch=supervisor.branch_id) == [("PEN", "500.00")]
    text = page_text(client_of(compliance).get(reverse("reports:portfolio")))
    assert "Total PEN 2 10,500.00" in text
    assert "Total USD 1 3,000.00" in text


def test_arrears_fall_in_the_band_of_the_oldest_unpaid_instalment(supervisor, client_of):
    make_loan(supervisor)
    client = client_of(supervisor)
    bands = {0: None, 1: "1 a 8", 8: "1 a 8", 9: "9 a 30", 31: "31 a 60", 120: "91 a 120", 121: "Más de 120"}
    for days, band in bands.items():
        expected = [(f"{band} días", "10000.00")] if band else []
        assert rows_of(client, "arrears", "Tramo de atraso", BALANCE, on=late_by(days)) == expected
    assert rows_of(client, "arrears", "Capital atrasado", "1 a 8 días", "9 a 30 días", on=late_by(9), by="officer") == [
        ("288.68", "0.00", "10000.00")
    ]
    assert rows_of(client, "arrears", BALANCE, on=late_by(9), by="detail", age="0") == []


@pytest.mark.parametrize(
    ("credit_type", "last_days"),
    [
        ("consumer", (8, 30, 60, 120)),
        ("micro", (8, 30, 60, 120)),
        ("small", (8, 30, 60, 120)),
        ("mortgage", (30, 60, 120, 365)),
    ],
)
def test_each_class_ends_on_its_day(db, credit_type, last_days):
    rule = rules_on(TODAY)[credit_type]
    assert [(grade_of(rule, day), grade_of(rule, day + 1)) for day in last_days] == [(0, 1), (1, 2), (2, 3), (3, 4)]


def test_provisions_and_past_due_principal_follow_the_type_of_credit(supervisor, client_of):
    for credit_type in ("consumer", "micro", "mortgage"):
        make_loan(supervisor, make_product(credit_type=credit_type))

    def after(days):
        columns = ("Provisión", "Capital vencido")
        return rows_of(client_of(supervisor), "provisions", *columns, by="type", on=late_by(days))

    assert after(0) == [("100.00", "0.00"), ("100.00", "0.00"), ("70.00", "0.00")]
    assert after(30) == [("500.00", "0.00"), ("500.00", "0.00"), ("70.00", "0.00")]
    # Two instalments are unpaid: 288.68 and 325.16 of principal.
    assert after(31) == [("2500.00", "613.84"), ("2500.00", "10000.00"), ("500.00", "613.84")]
    assert after(91) == [("6000.00", "10000.00"), ("6000.00", "10000.00"), ("2500.00", "10000.00")]
    assert [provision for provision, _past_due in after(121)] == ["10000.00", "10000.00", "6000.00"]


def test_a_debtor_takes_their_worst_class_in_any_branch_and_currency(supervisor, other_branch, client_of):
    northern = make_staff("nora", other_branch, Role.SUPERVISOR)
    member, product = make_member(supervisor.branch), make_product()
    make_loan(supervisor, product, member, currency="USD", disbursed_on=TODAY, amount=Decimal("333.33"))

    def classed():
        columns = ("Categoría del crédito", CLASS, "Provisión")
        return rows_of(client_of(supervisor), "provisions", *columns, by="detail", currency="USD")

    assert classed() == [("Normal", "Normal", "3.33")]
    late = make_loan(northern, product, member)
    assert classed() == [("Normal", "Pérdida", "333.33")]
    pay(northern, late, TODAY)
    assert classed() == [("Normal", "Normal", "3.33")]


def test_an_administrator_changes_a_rule_from_a_date(supervisor, administrator, client_of):
    make_loan(supervisor)
    client, page = client_of(administrator), reverse("reports:new_rule")

    def provisions():
        return [rows_of(client, "provisions", "Provisión", on=day)[0][0] for day in ("31/01/2026", "01/02/2026")]

    assert provisions() == ["100.00", "100.00"]
    typed = {**client.get(page, {"type": "consumer"}).context["form"].initial, "since": "01/02/2026"}
    refused = page_text(client.post(page, {**typed, "potential_days": 8, "normal_rate": "6"}))
    assert "Debe ser posterior al día 8" in refused
    assert "no puede tener una provisión menor" in refused
    assert "1.50% 0 a 8 días" in page_text(client.post(page, {**typed, "normal_rate": "1.5"}, follow=True))
    assert provisions() == ["100.00", "150.00"]
    assert AuditRecord.objects.get(action="Set a provision rule").after == {"normal_rate": "1.5"}
    client.post(reverse("reports:remove_rule", args=[ArrearsRule.objects.get().pk]))
    assert provisions() == ["100.00", "100.00"]


def test_a_large_portfolio_is_worked_out_in_the_background(
    supervisor, client_of, monkeypatch, django_capture_on_commit_callbacks
):
    product, client, page = make_product(), client_of(supervisor), reverse("reports:portfolio")
    for _ in range(3):
        make_loan(supervisor, product)
    monkeypatch.setattr(positions, "DEBTORS_AT_ONCE", 1)
    monkeypatch.setattr(positions, "TURN_SECONDS", 0)
    with django_capture_on_commit_callbacks(execute=True) as queued:
        assert "Faltan 3 deudores" in page_text(client.get(page))
        assert "Faltan 3 deudores" in page_text(client.get(page, {"export": "csv"}))
    assert len(queued) == 3
    assert client.get(page, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert rows_of(client, "portfolio", BALANCE) == [("30000.00",)]


def test_only_a_few_days_are_kept(supervisor):
    make_loan(supervisor)
    for days in range(positions.DAYS_KEPT + 2):
        positions.prepare_positions(late_by(days), timezone.now())
    assert Position.objects.count() == PositionDay.objects.count() == positions.DAYS_KEPT


def test_a_damaged_loan_is_named_and_stops_no_page(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)
    Loan.objects.update(state={"format": 1})
    text = page_text(client.get(reverse("reports:portfolio"), {"on": FIRST_DUE}))
    assert f"últimas cifras guardadas: {loan.number}" in text
    assert loan.number in page_text(client.get("/"))


def test_savings_balances_of_a_past_day(supervisor, client_of):
    account = make_account(supervisor, "1000", on=date(2026, 12, 2))
    move(supervisor, account, "-300", on=date(2026, 12, 10))
    balances = [rows_of(client_of(supervisor), "savings", "Saldo", on=f"{day}/12/2026") for day in ("01", "09", "10")]
    assert balances == [[], [("1000.00",)], [("700.00",)]]
