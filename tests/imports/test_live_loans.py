"""A loan comes in owing just what the earlier system says, and then behaves like any other."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse as reverse_url

from imports import services
from imports.totals import total_lines
from ledger.models import Channel
from loans.booking.replay import Standing
from loans.models import Loan
from loans.services.corrections import record_recovery
from tests.imports.files import (
    LIVE_LOANS,
    PAYMENTS,
    SCHEDULES,
    as_csv,
    as_xlsx,
    imported,
    last_batch,
    noted,
    places,
    send,
    table,
    with_column,
)
from tests.ledger.builders import by_transfer
from tests.loans.builders import pay, reschedule, reverse
from tests.products.builders import catalogue_product
from tests.support import TODAY, page_text, pdf_text

pytestmark = pytest.mark.usefixtures("in_english", "ready_for_live_loans")

BY_INSTALLMENT, BY_ROWS = LIVE_LOANS[:2], [LIVE_LOANS[0], LIVE_LOANS[2]]


def owed():
    return {loan.legacy_code: (str(loan.balance), str(loan.next_due_amount)) for loan in Loan.objects.all()}


OWED = {"V-0001": ("6140.99", "559.13"), "V-0002": ("1530.40", "537.41")}


def test_each_owes_what_was_given_and_keeps_its_past(moved_in):
    level, given = moved_in
    assert owed() == OWED
    assert (level.days_late, level.amount.amount, level.disbursed_on) == (0, 10000, date(2026, 1, 10))
    assert (given.days_late, given.next_due_on, given.origin.amount) == (31, date(2026, 11, 20), 17400)
    assert Standing.stored_in(given).state.terms.tariff.frequency == "monthly"
    assert [Standing.stored_in(loan).state.number_of(0) for loan in moved_in] == [12, 70]
    call_command("verify")


def test_the_schedules_may_be_a_second_sheet_in_any_order(supervisor):
    workbook = as_xlsx(
        sheets={"Cuotas": [SCHEDULES[0], *SCHEDULES[:0:-1]], "Saldos": LIVE_LOANS, "Notas": [["a"], ["b"]]}
    )
    assert noted(send(supervisor, "live_loans", workbook), "These sheets are not read: Notas.")
    assert owed() == OWED
    assert imported(supervisor, "live_loans", LIVE_LOANS, schedules=SCHEDULES) == 0


def test_thirteen_instalments_repay_it(supervisor, moved_in, set_today):
    loan = moved_in[0]
    for _month in range(12):
        set_today(loan.next_due_on)
        pay(supervisor, loan, loan.next_due_on, "559.13")
    assert abs(loan.next_due_amount - Decimal("559.13")) < Decimal("0.10")
    set_today(loan.next_due_on)
    pay(supervisor, loan, loan.next_due_on, loan.next_due_amount)
    assert (loan.status, loan.owed_to_client) == (Loan.Status.PAID, 0)
    call_command("verify")


@pytest.mark.parametrize("which", [0, 1])
def test_it_prepays_reverses_is_rescheduled_and_paid_off(supervisor, moved_in, which):
    loan, before = moved_in[which], owed()
    prepayment = pay(supervisor, loan, TODAY, "1300.00", intent="prepayment", reduce="installment")
    assert loan.balance < Decimal(before[loan.legacy_code][0]) - 1000
    reverse(supervisor, prepayment)
    assert owed() == before
    reschedule(supervisor, loan, TODAY, 6)
    pay(supervisor, loan, TODAY)
    assert loan.status == Loan.Status.PAID
    call_command("verify")


@pytest.mark.parametrize("which", [0, 1])
def test_its_pages_and_papers_say_what_was_given(supervisor, client_of, moved_in, which):
    loan, client = moved_in[which], client_of(supervisor)
    page = page_text(client.get(loan.get_absolute_url()))
    assert all(fact in page for fact in (loan.legacy_code, f"{loan.amount.amount:,}", f"{loan.disbursed_on:%d/%m/%Y}"))
    plan = pdf_text(client.get(reverse_url("loans:plan", args=[loan.number])).getvalue())
    assert all(fact in plan for fact in (loan.legacy_code, f"{loan.amount.amount:,}", f"{loan.next_due_amount}"))
    assert "sistema anterior" in pdf_text(client.get(reverse_url("loans:calculation", args=[loan.number])).getvalue())


def test_totals_by_branch_product_and_currency(supervisor, other_branch):
    rows = with_column(with_column(LIVE_LOANS, "Agencia", other_branch.name, ""), "Moneda", "PEN", "PEN")
    rows += [["V-3", *rows[1][1:-1], "USD"], ["V-4", *rows[1][1:-2], "", "PEN"]]
    imported(supervisor, "live_loans", rows, schedules=SCHEDULES)
    lines = [(each.branch, each.product, each.rows, str(each.amount)) for each in total_lines(last_batch().breakdown)]
    assert (supervisor.branch.name, "All products", 2, "7671.39") in lines
    assert ("All branches", "Crédito Emprendedor", 2, "12281.98") in lines
    assert ("Total in soles", "", 3, "13812.38") in lines
    assert lines[-1][2:] == (1, "6140.99")
    assert Loan.objects.get(legacy_code="V-0001").branch == other_branch


def test_figures_that_do_not_fit_their_rate_are_pointed_out_and_kept(supervisor):
    assert not any(
        row.doubt
        for row in send(supervisor, "live_loans", LIVE_LOANS, schedules=SCHEDULES, step=services.check_sheet).rows
    )
    schedules = with_column(SCHEDULES, "Interés", "39.79", "46.87", "13.62")
    sheet = send(supervisor, "live_loans", with_column(LIVE_LOANS, "TEM", "3.5%", "2.6%"), schedules=schedules)
    assert ["away from" in row.doubt for row in sheet.rows] == [True, True]
    assert "20.00" in sheet.rows[1].doubt
    assert owed() == OWED


@pytest.mark.parametrize(
    ("heading", "cells", "place"),
    [
        ("Capital", ("496.85", "509.80", "523.76"), (3, "Saldo de capital")),
        ("Interés", ("39.79", "mucho", "13.62"), (3, "Schedules › Interés")),
        ("N° cuota", ("70", "72", "73"), (3, "Schedules › N° cuota")),
        ("Vencimiento", ("20/11/2026", "20/11/2026", "20/01/2027"), (3, "Schedules › Vencimiento")),
        ("Total", ("537.41", "547.19", "537.63"), (3, "Schedules › Total")),
        ("Código", ("X", "X", "X"), (3, "Cuota")),
        ("Seguro de incendio", ("5.00", "5.00", "5.00"), (1, "Schedules › Seguro de incendio")),
    ],
)
def test_rows_that_cannot_be_right_stop_the_file(supervisor, heading, cells, place):
    sheet = send(supervisor, "live_loans", LIVE_LOANS, schedules=with_column(SCHEDULES, heading, *cells))
    assert places(sheet) == [place]
    assert not Loan.objects.exists()


def test_an_instalment_that_never_repays_is_refused(supervisor):
    assert places(send(supervisor, "live_loans", with_column(BY_INSTALLMENT, "Cuota", "55.91"))) == [(2, "Cuota")]


@pytest.mark.parametrize("has_status", [False, True])
def test_a_whole_schedule_loses_its_paid_rows(supervisor, has_status):
    rows = [SCHEDULES[0], ["V-0002", "69", "20/10/2026", "484.26", "52.38", "1.01"], *SCHEDULES[1:]]
    rows = with_column(rows, "Estado", "PAGADO", "VENCIDO", "VENCIDO", "PENDIENTE") if has_status else rows
    assert noted(send(supervisor, "live_loans", BY_ROWS, schedules=rows), "PAGADO" if has_status else "taken as paid")
    assert owed() == {"V-0002": OWED["V-0002"]}


@pytest.mark.parametrize("stated", ["0.00", "12.34"])
def test_late_charges_are_those_stated_and_then_run_on(supervisor, set_today, stated):
    imported(supervisor, "live_loans", with_column(BY_ROWS, "Mora", stated), schedules=SCHEDULES)
    loan = Loan.objects.get()
    assert loan.overdue_amount == Decimal("1074.60") + Decimal(stated)
    set_today(TODAY + timedelta(days=10))
    pay(supervisor, loan, TODAY + timedelta(days=10), "1074.60")
    movement = loan.movements.latest("sequence")
    assert Decimal(stated) < movement.moratory + movement.overdue_interest < Decimal(stated) + 40
    call_command("verify")


def test_written_off_and_refinanced_loans(supervisor):
    rows = with_column(
        with_column(LIVE_LOANS, "Estado", "Refinanciado", "CASTIGADO"), "Clasificación", "Deficiente", ""
    )
    rows += [["V-3", *rows[1][1:3], "0.00", *rows[1][4:-2], "CANCELADO"]]
    assert imported(supervisor, "live_loans", rows, schedules=SCHEDULES) == 2
    refinanced, written_off = Loan.objects.order_by("legacy_code")
    assert refinanced.refinanced_on
    assert refinanced.movements.get().details == {"grade": 2}
    assert (written_off.status, written_off.balance, written_off.written_off) == ("written_off", 0, Decimal("1530.40"))
    assert last_batch().totals == {"PEN": "6140.99"}
    record_recovery(order=by_transfer(supervisor), loan=written_off, amount=Decimal(100))
    call_command("verify")


def test_a_withdrawn_product_and_only_the_least_that_is_needed(supervisor, client_of):
    rows = table("""
        Código;DNI;Producto;Saldo;TEA;Cuota;Cuotas pendientes;Próximo vencimiento
        V-9;09900011;Convenio;1000.00;30;180.50;6;05/01/2027
    """)
    imported(supervisor, "live_loans", rows)
    loan = Loan.objects.get()
    assert (loan.next_due_amount, loan.amount_is_known, loan.disbursement_is_known) == (Decimal("180.50"), False, False)
    assert client_of(supervisor).get(loan.get_absolute_url()).status_code == 200


def test_a_group_whose_members_are_behind_by_different_instalments(supervisor, client_of):
    catalogue_product("grupal")
    imported(supervisor, "groups", [["Grupo", "DNI", "Día"], ["Una", "09900011", "Lunes"], ["Una", "99000022", ""]])
    rows = table("""
        Código;DNI;Producto;Saldo;TEA;Cuota;Cuotas pendientes;Próximo vencimiento;Frecuencia
        G-1;09900011;Crédito Grupal;400.00;80;106.00;4;28/12/2026;14
        G-2;99000022;Crédito Grupal;500.00;80;107.00;5;14/12/2026;14
    """)
    imported(supervisor, "live_loans", rows)
    (cycle,) = {loan.share.cycle for loan in Loan.objects.all()}
    client = client_of(supervisor)
    assert "900.00" in page_text(client.get(cycle.group.get_absolute_url()))
    assert client.get(cycle.get_absolute_url()).status_code == 200
    call_command("verify")


def test_it_takes_new_money_and_no_history(supervisor, moved_in):
    rows = [PAYMENTS[0], ["V-0002", "20/11/2026", "537.41", "OP-1"]]
    assert "already counts its history" in send(supervisor, "payments", rows).problems[0].cause
    imported(supervisor, "payments", rows, channel=Channel.TRANSFER)
    assert owed()["V-0002"] == ("1033.55", "537.19")


def test_the_same_code_with_another_debt_is_refused(supervisor, moved_in):
    assert places(send(supervisor, "live_loans", with_column(BY_INSTALLMENT, "Saldo de capital", "6,100.00"))) == [
        (2, "Código")
    ]


def test_queries_do_not_grow_with_the_rows(supervisor):
    def queries(codes):
        with CaptureQueriesContext(connection) as made:
            imported(supervisor, "live_loans", [LIVE_LOANS[0], *([code, *LIVE_LOANS[1][1:]] for code in codes)])
        return len(made)

    queries("A")
    assert queries("B") == queries("CDEFGHIJ")


def test_the_command(tmp_path, capsys):
    (tmp_path / "saldos.csv").write_bytes(as_csv(LIVE_LOANS, delimiter=";"))
    (tmp_path / "cuotas.csv").write_bytes(as_csv(SCHEDULES, delimiter=";"))
    call_command("import_sheet", "live_loans", tmp_path / "saldos.csv", "--schedules", tmp_path / "cuotas.csv")
    assert "Total in soles (2): S/\u00a07,671.39" in capsys.readouterr().out
    assert owed() == OWED


def test_a_single_payment_keeps_its_interest(supervisor):
    rows = table("""
        Código;DNI;Producto;Saldo;TEM;Cuota;Cuotas pendientes;Próximo vencimiento;Fecha de desembolso;Seguro opcional
        V-9;09900011;emprendedor;3000.00;2.5%;3479.08;1;10/03/2027;10/09/2026;no
    """)
    imported(supervisor, "live_loans", rows)
    loan = Loan.objects.get()
    assert loan.next_due_amount == Decimal("3479.08")
    assert 250 < loan.accrued_interest < 280


def test_a_title_gives_the_cut_over_and_a_written_off_loan_needs_no_instalments(supervisor):
    rows = table("CASTIGADOS AL 30/11/2026\nCódigo;DNI;Producto;Saldo;TEA\nV-9;09900011;emprendedor;850.00;40")
    imported(supervisor, "live_loans", rows)
    loan = Loan.objects.get()
    assert (loan.written_off, loan.moved_in_on) == (850, date(2026, 11, 30))
    call_command("verify")


def test_what_was_paid_on_a_row_is_taken_off(supervisor):
    imported(supervisor, "live_loans", BY_ROWS, schedules=with_column(SCHEDULES, "A cuenta", "35.00", "", ""))
    assert owed() == {"V-0002": ("1530.40", "502.41")}


def test_days_late_are_not_taken_for_money_and_are_compared(supervisor):
    assert (
        "days, or money" in send(supervisor, "live_loans", with_column(BY_INSTALLMENT, "Mora", "44")).problems[0].cause
    )
    assert (
        "oldest unpaid"
        in send(supervisor, "live_loans", with_column(BY_INSTALLMENT, "Días de atraso", "75")).rows[0].doubt
    )


def test_a_payment_with_another_members_document_is_refused(supervisor, moved_in):
    rows = table("Código;DNI;Fecha;Monto;Referencia\nV-0002;09900011;21/12/2026;100.00;OP-1")
    assert places(send(supervisor, "payments", rows, channel=Channel.TRANSFER)) == [(2, "DNI")]


def test_a_loan_goes_to_the_officer_that_its_row_names_or_else_to_the_importer(supervisor, credit_officer):
    credit_officer.full_name = "Aída Ejemplo Núñez"
    credit_officer.save()
    rows = with_column(LIVE_LOANS, "Analista", "EJEMPLO NUÑEZ, AIDA", "Quien Se Fue")
    sheet = send(supervisor, "live_loans", rows, schedules=SCHEDULES)
    assert [loan.officer for loan in Loan.objects.order_by("legacy_code")] == [credit_officer, supervisor]
    assert noted(sheet, "No one officer is called «Quien Se Fue»")


def test_two_columns_that_could_be_the_officer_do_not_stop_a_file(supervisor):
    rows = with_column(with_column(BY_INSTALLMENT, "Asesor", "A"), "Analista", "B")
    assert send(supervisor, "live_loans", rows).problems == []


@pytest.mark.parametrize(
    ("heading", "cell", "cause"), [("Producto", "Mi Casita", "compound moratory"), ("TEM", "7%", "above the cap")]
)
def test_a_loan_that_breaks_a_legal_cap_comes_in_marked_to_check(supervisor, heading, cell, cause):
    assert not noted(send(supervisor, "live_loans", BY_INSTALLMENT, step=services.check_sheet), "legal cap")
    sheet = send(supervisor, "live_loans", with_column(BY_INSTALLMENT, heading, cell))
    assert sheet.problems == []
    assert cause in sheet.rows[0].doubt
