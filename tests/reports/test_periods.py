"""Reports on a period, and what all reports share."""

import io
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from django.urls import reverse

from core.models import Role
from loans.models import Loan
from reports.catalogue import REPORTS
from reports.catalogue.deposits import DEPOSITS
from reports.catalogue.shares import SHARE_CAPITAL
from tests.loans.builders import make_loan, pay, reverse as undo
from tests.members.builders import make_member
from tests.products.builders import make_product
from tests.reports.reading import downloaded, rows_of
from tests.savings.builders import make_account
from tests.support import TODAY, make_staff, page_text

YEAR = {"since": "01/01/2026", "until": "31/12/2026"}
CHARGES = [{"code": "vida", "basis": "balance", "rate": "0.1"}, {"code": "portes", "basis": "fixed", "amount": "5.00"}]


def test_collections_go_by_value_date_and_leave_out_what_was_reversed(supervisor, client_of):
    loan, client = make_loan(supervisor), client_of(supervisor)
    pay(supervisor, loan, date(2026, 2, 15), "582.66")
    undo(supervisor, pay(supervisor, loan, date(2026, 3, 15), "582.66"))
    columns = ("Fecha", "Capital", "Interés", "Total cobrado")
    assert rows_of(client, "collections", *columns, **YEAR) == [("2026-02-15", "288.68", "293.98", "582.66")]
    assert rows_of(client, "collections", *columns) == []
    assert rows_of(client, "disbursements", "Mes", "ITF", "Entregado", by="month", **YEAR) == [
        ("2026-01-01", "0.50", "9999.50")
    ]


def test_the_itf_of_loans_and_savings_is_net_of_reversals(supervisor, client_of):
    loan, client = make_loan(supervisor, make_product(name="Crédito A")), client_of(supervisor)
    undo(supervisor, pay(supervisor, loan, TODAY, "2000.00"))
    account = make_account(supervisor, "5000", itf_exempt=False)
    assert rows_of(client, "itf", "Producto", "Retenido", "Devuelto por extornos", "ITF por pagar", by="product") == [
        ("Crédito A", "0.60", "0.10", "0.50"),
        (account.product.name, "0.25", "0.00", "0.25"),
    ]
    assert rows_of(client, "itf", "Socio", "ITF por pagar", by="detail", product=account.product_id) == [
        (account.member.name, "0.25")
    ]
    assert rows_of(client, "itf", "ITF por pagar", officer=supervisor.pk) == [("0.50",)]


def test_premiums_are_added_up_across_products_and_kept_apart_from_fees(supervisor, client_of):
    for _ in range(2):
        pay(supervisor, make_loan(supervisor, make_product(charges=CHARGES)), date(2026, 2, 15), "600.00")
    columns = ("Seguro o comisión", "Primas por transferir", "Comisiones y gastos")
    assert rows_of(client_of(supervisor), "premiums", *columns) == [
        ("Portes", "0.00", "10.00"),
        ("Vida", "20.00", "0.00"),
    ]


def test_the_trial_balance_carries_earlier_days_as_its_opening(supervisor, client_of, set_today):
    set_today(date(2026, 1, 15))
    loan = make_loan(supervisor)
    set_today(date(2026, 2, 15))
    receipt, client = pay(supervisor, loan, date(2026, 2, 15), "582.66"), client_of(supervisor)
    assert [
        row[1:]
        for row in rows_of(client, "trial_balance", "Cuenta contable", "Saldo inicial", "Debe", "Haber", "Saldo final")
    ] == [
        ("-9999.50", "582.66", "0.00", "-9416.84"),
        ("10000.00", "0.00", "288.68", "9711.32"),
        ("-0.50", "0.00", "0.00", "-0.50"),
        ("0.00", "0.00", "293.98", "-293.98"),
    ]
    assert rows_of(client, "journal", "Comprobante", "Debe", "Haber") == [
        (receipt.number, "582.66", "0.00"),
        (receipt.number, "0.00", "293.98"),
        (receipt.number, "0.00", "288.68"),
    ]
    assert rows_of(client, "journal", "Haber", account="loans") == [("288.68",)]


def test_payroll_lists_the_months_instalments_and_arrears_by_employer(supervisor, client_of, set_today):
    set_today(date(2026, 3, 1))
    product, client = make_product(records_employer=True), client_of(supervisor)
    on_time, late, other = (make_loan(supervisor, product) for _ in range(3))
    for loan, employer in ((on_time, "Colegio Perú"), (late, "COLEGIO PERU"), (other, "Hospital")):
        Loan.objects.filter(pk=loan.pk).update(employer=employer)
    pay(supervisor, on_time, date(2026, 2, 15), "682.66")
    pay(supervisor, other, date(2026, 2, 15), "582.66")
    columns = ("Crédito", "N.º de cuota", "Ya pagado", "Intereses por atraso", "Por descontar")
    assert sorted(rows_of(client, "payroll", *columns, by="detail", employer="colegio peru")) == [
        (on_time.number, "2", "100.00", "0.00", "482.66"),
        (late.number, "1", "0.00", "9.35", "592.01"),  # 14 days: 7.67 at 40% on 582.66, and 1.68 at 15% on 288.68.
        (late.number, "2", "0.00", "0.00", "582.66"),
    ]
    assert rows_of(client, "payroll", "Empleador", "Por descontar") == [
        ("Colegio Perú", "1657.33"),
        ("Hospital", "582.66"),
    ]


def test_an_export_has_real_numbers_and_dates_and_keeps_text_as_text(supervisor, client_of):
    member = make_member(supervisor.branch, document_number="01234567")
    type(member).objects.update(name="=SUMA(1;1) <b>")
    make_loan(supervisor, member=member)
    client = client_of(supervisor)
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(client, "portfolio", "xlsx", by="detail"))).active
    cells = {heading.value: cell for heading, cell in zip(*sheet.rows, strict=True)}
    assert (cells["Socio"].value, cells["Socio"].data_type) == ("=SUMA(1;1) <b>", "s")
    assert cells["Número de documento"].value == "01234567"
    assert cells["Desembolso"].value == datetime.fromisoformat("2026-01-15")
    assert cells["Saldo de capital"].value == 10000
    assert "&lt;b&gt;" in client.get(reverse("reports:portfolio"), {"by": "detail"}).text


@pytest.mark.parametrize(
    ("report", "asked", "message"),
    [
        ("portfolio", {"on": "31/02/2026"}, "el mes y el año"),
        ("portfolio", {"on": "22/12/2026"}, "Elija hoy o un día anterior."),
        ("journal", {"since": "10/12/2026", "until": "09/12/2026", "export": "csv"}, "anterior a la fecha inicial"),
        ("itf", {"by": "nada", "officer": "9" * 30}, "opción válida"),
    ],
)
def test_a_bad_choice_is_explained_and_gives_no_figures(supervisor, client_of, report, asked, message):
    text = page_text(client_of(supervisor).get(reverse(f"reports:{report}"), asked))
    assert message in text
    assert "Excel" not in text


def test_every_grouping_of_every_report_has_the_same_totals_and_keeps_to_ones_branch(
    supervisor, other_branch, client_of
):
    product = make_product(charges=CHARGES, records_employer=True, moratory=None)
    for currency in ("PEN", "USD"):
        pay(supervisor, make_loan(supervisor, product, currency=currency), date(2026, 2, 20), "2000.00")
        make_account(supervisor, "5000", itf_exempt=False, currency=currency)
    client, outsider = client_of(supervisor), client_of(make_staff("nora", other_branch, Role.SUPERVISOR))
    # Deposits and share capital are off in this institution. Their reports are tested with them.
    for report in (each for each in REPORTS if each not in (DEPOSITS, SHARE_CAPITAL)):
        page = reverse(report.route)
        totals = client.get(page, YEAR).context["table"].totals
        assert [total["the_currency"] for total in totals] == ["PEN", "USD"], report.name
        for by in report.groupings:
            table = client.get(page, {**YEAR, "by": by, "sort": "-currency"}).context["table"]
            amounts = [column.slot for column in table.layout if column.kind == "amount" and column.slot in totals[0]]
            for total in totals:
                rows = [row for row in table.data if row["the_currency"] == total["the_currency"]]
                sums = [sum((row[slot] for row in rows), Decimal(0)) for slot in amounts]
                assert sums == [total[slot] for slot in amounts], (report.name, by)
        assert rows_of(outsider, report.name, "Moneda", **YEAR) == [], report.name


def test_a_teller_is_offered_no_accounting_report(teller, client_of):
    text = page_text(client_of(teller).get(reverse("reports:index")))
    assert "Morosidad por tramos" in text
    assert "Libro diario" not in text
