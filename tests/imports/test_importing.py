"""Members, loans and payments go in whole, once, and to the cent."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import Sum
from django.test.utils import CaptureQueriesContext

from core.models import AuditRecord
from imports import services
from imports.balances import compared_balances
from imports.kinds.base import CHUNK
from ledger.models import Channel, JournalLine, LedgerAccount, Receipt
from ledger.orders import Order
from loans.models import Loan, Movement
from loans.services.payments import Tender, take_payment
from members.models import Member
from members.search import find_members
from tests.imports.files import (
    LOANS,
    MEMBERS,
    PAYMENTS,
    Shown,
    as_csv,
    as_xls,
    as_xlsx,
    imported,
    places,
    send,
    with_column,
)
from tests.loans.builders import make_loan
from tests.products.builders import make_product
from tests.support import TODAY

pytestmark = pytest.mark.usefixtures("in_english")

BALANCES = {"A-0001": Decimal("8110.18"), "A-0002": Decimal("9828.88")}


def balances():
    return dict(Loan.objects.values_list("legacy_code", "balance"))


def booked(account):
    return JournalLine.objects.filter(account=account).aggregate(total=Sum("amount"))["total"]


def test_a_portfolio_is_rebuilt_to_the_cent(supervisor, ready_for_payments):
    assert [each.difference for each in compared_balances().order_by("pk")] == [Decimal("489.82"), Decimal("171.12")]
    assert imported(supervisor, "payments", [PAYMENTS[0], *PAYMENTS[:0:-1]]) == 3
    assert balances() == BALANCES
    assert [each.difference for each in compared_balances()] == [0, 0]
    assert booked(LedgerAccount.OPENING) == -sum(BALANCES.values())
    assert booked(LedgerAccount.CASH) is booked(LedgerAccount.BANK) is booked(LedgerAccount.ITF) is None
    assert [member.name for member in find_members("nusta")] == ["María Inés Ejemplo Ñusta"]
    call_command("verify")


def test_the_comparison_holds_after_going_live(supervisor, ready_for_payments):
    imported(supervisor, "payments", PAYMENTS)
    order = Order(staff=supervisor, key="a-key-of-its-own", today=TODAY, channel=Channel.TRANSFER, reference="1")
    tender = Tender(on=TODAY, amount=None, intent="payoff")
    take_payment(order=order, loan=Loan.objects.get(legacy_code="A-0001"), tender=tender)
    assert [each.difference for each in compared_balances()] == [0, 0]


def test_the_same_data_again_duplicates_nothing_in_any_format(supervisor, ready_for_payments):
    imported(supervisor, "payments", PAYMENTS)
    for kind, rows in {"members": MEMBERS, "loans": LOANS, "payments": PAYMENTS}.items():
        for file in (rows, as_xls(rows), as_xlsx([rows[0], *rows[:0:-1]])):
            assert imported(supervisor, kind, file) == 0
    assert imported(supervisor, "payments", [row[:3] for row in PAYMENTS]) == 0
    assert imported(supervisor, "payments", PAYMENTS, channel=Channel.TRANSFER) == 0
    assert (Member.objects.count(), Receipt.objects.count(), balances()) == (3, 5, BALANCES)


def test_a_code_that_lost_its_zeros_is_the_same_loan(supervisor, ready_for_loans):
    imported(supervisor, "loans", with_column(LOANS, "Código", "000123"))
    assert imported(supervisor, "loans", as_xlsx(with_column(LOANS, "Código", 123))) == 0
    assert imported(supervisor, "payments", with_column(PAYMENTS, "Código", "123")) == 1


@pytest.mark.parametrize("reference", ["", "OP-1"])
def test_two_equal_payments_are_both_kept(supervisor, ready_for_payments, reference):
    twice = [PAYMENTS[0], *[["A-0001", "15/03/2014", "100.00", reference]] * 2]
    assert imported(supervisor, "payments", twice) == 2
    assert imported(supervisor, "payments", twice) == 0
    assert imported(supervisor, "payments", [*twice, twice[1]]) == 1


def test_payments_that_come_in_later_files_fall_into_date_order(supervisor, ready_for_payments):
    imported(supervisor, "payments", [PAYMENTS[0], *PAYMENTS[2:]])
    assert imported(supervisor, "payments", PAYMENTS) == 1
    assert balances() == BALANCES


def test_a_payment_with_three_decimals_is_refused(supervisor, ready_for_payments):
    rows = with_column(PAYMENTS, "Monto", "515.13", "582.655")
    for file in (
        rows,
        with_column(PAYMENTS, "Monto", "515", "582.655"),
        as_xlsx(with_column(rows, "Monto", 5, 582.655)),
    ):
        assert places(send(supervisor, "payments", file)) == [(3, "Monto")]
    assert not Movement.objects.filter(kind="payment").exists()


@pytest.mark.parametrize(
    ("save", "cells"),
    [(as_csv, ("5000.30", "5.25%", "09900011")), (as_xlsx, (5000.3, Shown(0.0525, "0.00%"), 9900011))],
)
def test_values_are_kept_exactly_and_a_bad_row_stops_the_file(supervisor, ready_for_loans, save, cells):
    amount, tea, dni = cells
    good = ["B-1", dni, "Convenio", "PEN", amount, tea, "12", "12/02/2014", "", ""]
    with_a_bad_row = save([LOANS[0], good, ["B-2", *good[1:7], "30/02/2014"]])
    for _attempt in range(2):
        assert places(send(supervisor, "loans", with_a_bad_row)) == [(3, "Fecha de desembolso")]
        assert not Loan.objects.exists()
    assert [imported(supervisor, "loans", save([LOANS[0], good])) for _attempt in range(2)] == [1, 0]
    loan = Loan.objects.get()
    assert (loan.balance, loan.tea, loan.member.document_number) == (Decimal("5000.30"), Decimal("5.25"), "09900011")


def test_an_error_past_the_first_chunk_undoes_everything(supervisor):
    rows = [["DNI", "Nombres", "Apellidos", "Teléfono"], *([99000000 + n, "Ana", "Ejemplo"] for n in range(CHUNK))]
    assert places(send(supervisor, "members", [*rows, [98000000, "Eva", "Ejemplo", "12"]])) == [(CHUNK + 2, "Teléfono")]
    assert not Member.objects.exists()
    assert not AuditRecord.objects.exists()


def test_every_error_is_listed_at_once(supervisor, ready_for_payments):
    loan = LOANS[1]
    rows = [
        LOANS[0],
        ["B-1", "98000000", "Hipotecario", "PEN", "mucho", *loan[5:]],
        ["b-1", *loan[1:]],
        [*loan[:4], "8700.00", *loan[5:]],
        ["B-2", *loan[1:7], "12/02/2027", "", ""],
        ["B-3", *loan[1:3], "USD", *loan[4:]],
        ["B-4", *loan[1:6], "601", *loan[7:]],
    ]
    assert places(send(supervisor, "loans", rows)) == [
        *[(2, "Monto"), (2, "Número de documento"), (2, "Producto")],
        *[(3, "Código"), (4, "Código"), (5, "Fecha de desembolso"), (6, "Moneda"), (7, "Cuotas")],
    ]
    rows = [PAYMENTS[0], ["Z", "15/03/2014", "1"], ["A-0001", "01/01/2014", "1"], ["A-0001", "22/12/2026", "1"]]
    sheet = send(supervisor, "payments", [*rows, ["A-0002", "19/03/2013", "US$ 5"]])
    assert places(sheet) == [(2, "Código"), (3, "Fecha"), (4, "Fecha"), (5, "Monto")]


def test_a_document_that_belongs_to_someone_else_is_refused(supervisor, ready_for_loans):
    (problem,) = send(supervisor, "members", with_column(MEMBERS, "Nombres", "Otra")).problems
    assert "María Inés Ejemplo Ñusta is already registered" in problem.cause


def test_a_loan_takes_the_frequency_and_insurance_that_it_was_signed_with(supervisor, ready_for_loans):
    charge = {"code": "desgravamen", "basis": "balance", "rate": "0.1"}
    make_product(name="Crédito Semanal", frequency=7, charges=[charge], optional=["desgravamen"])
    rows = with_column(with_column(LOANS, "Producto", "SEMANAL"), "Frecuencia", "mensual")
    assert places(send(supervisor, "loans", rows)) == [(2, "Frecuencia")]
    imported(supervisor, "loans", with_column(with_column(rows, "Frecuencia", "semanal"), "Con seguro", "No"))
    assert Loan.objects.get().insurance_consent is False


def test_a_prepayment_follows_the_clients_choice(supervisor, ready_for_payments):
    rows = with_column(with_column(PAYMENTS, "Monto", "3000.00"), "Elección", "Reducir la cuota")
    imported(supervisor, "payments", rows)
    assert Loan.objects.get(legacy_code="A-0001").next_due_amount < 400


def test_a_payroll_names_members_and_its_money_reaches_the_bank(supervisor, administrator, ready_for_payments):
    rows = [["DNI", "Fecha", "Descuento", "Importe", "N° operación"], ["9900011", "15/03/2014", "", "515.13", ""]]
    assert places(send(supervisor, "payments", rows, channel=Channel.TRANSFER)) == [(2, "N° operación")]
    rows = with_column(rows, "N° operación", "PLANILLA-03")
    assert "Only a supervisor" in send(administrator, "payments", rows, channel=Channel.TRANSFER).problems[0].cause
    assert imported(supervisor, "payments", rows, channel=Channel.TRANSFER) == 1
    assert booked(LedgerAccount.BANK) == Decimal("515.13")
    assert Loan.objects.get(legacy_code="A-0001").next_due_on == date(2014, 4, 15)
    call_command("verify")


def test_a_loan_made_here_takes_new_money_and_no_history(supervisor):
    rows = [["Código", "Fecha", "Monto", "Referencia"], [make_loan(supervisor).number, "15/02/2026", "582.66", "OP-1"]]
    assert places(send(supervisor, "payments", rows)) == [(2, "Código")]
    assert imported(supervisor, "payments", rows, channel=Channel.TRANSFER) == 1


def test_a_teller_cannot_import(teller):
    with pytest.raises(PermissionDenied):
        send(teller, "members", MEMBERS)


def test_queries_do_not_grow_with_the_rows(supervisor, ready_for_payments):
    def queries(codes):
        with CaptureQueriesContext(connection) as made:
            imported(supervisor, "loans", [LOANS[0], *([code, *LOANS[1][1:]] for code in codes)])
            imported(supervisor, "payments", [PAYMENTS[0], *([code, *PAYMENTS[1][1:]] for code in codes)])
        return len(made)

    assert queries(["B"]) == queries("CDEFGHIJ")


def test_a_check_writes_nothing(supervisor, ready_for_payments):
    with CaptureQueriesContext(connection) as made:
        send(supervisor, "payments", PAYMENTS, step=services.check_sheet)
        send(supervisor, "loans", with_column(LOANS, "Código", "B-1"), step=services.check_sheet)
    assert {query["sql"].split()[0] for query in made} - {"DECLARE"} == {"SELECT"}  # A PostgreSQL cursor.


def test_the_command(ready_for_payments, tmp_path, capsys):
    file = tmp_path / "pagos.csv"
    file.write_bytes(as_csv(PAYMENTS))
    call_command("import_sheet", "payments", file, "--dry-run")
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert lines[1] == {"code": "A-0001", "date": "2014-04-20", "amount": "520.70", "reference": "OP-1002"}
    assert (len(lines), balances()["A-0001"]) == (3, 8600)

    call_command("import_sheet", "payments", file)
    assert "Stated balances that agree: 2. That differ: 0." in capsys.readouterr().out

    file.write_bytes(as_csv(with_column(PAYMENTS, "Código", "Z-9")))
    with pytest.raises(CommandError, match="Nothing was imported"):
        call_command("import_sheet", "payments", file)
    assert capsys.readouterr() == ("", "Row 2, Código («Z-9»): No loan has this code. Import the loans first.\n")
