import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from openpyxl import load_workbook

from deposits.models import TermDeposit
from imports import services
from imports.blank import blank_workbook
from imports.kinds import KINDS
from savings.models import SavingsAccount
from shares.good_standing import standing_of
from shares.models import ShareAccount
from tests.deposits.builders import close_until, day, history, items, take_out
from tests.imports.files import MEMBERS, as_xlsx, imported, last_batch, noted, places, read, send, table, with_column
from tests.imports.test_undoing import journal, undo
from tests.products.builders import catalogue_product
from tests.shares.builders import make_cooperative, take
from tests.support import TODAY, pdf_text

pytestmark = pytest.mark.usefixtures("books_agree")

ACCOUNTS = table("Cuenta;DNI;Producto;Saldo;Fecha de corte\nC-1;09900011;Orden de Pago;0.00;01/12/2026")
DEPOSITS = table("""
    N° de certificado;DNI;Producto;Capital;TEA;Fecha de apertura;Plazo;Pago de intereses;Renovación;Fecha de corte
    D-1;09900011;Plazo Fijo;20,000.00;7.25;10/09/2026;400;Mensual;Solo capital;01/12/2026
    D-2;99000022;Plazo Fijo;300.00;9.00;01/07/2024;1080;Al vencimiento;Capital e intereses;01/12/2026
""")
SHARES = table("""
    Código de socio;DNI;Fecha de ingreso;Aportes;Pagado hasta;Estado
    00123;09900011;15/03/2019;1,840.00;30/08/2026;Inhábil
    00124;99000022;02/01/2024;600.00;;Hábil
    00007;009900033;02/01/2011;0.00;;Retirado
""")


@pytest.fixture(autouse=True)
def _members(supervisor):
    make_cooperative()
    catalogue_product("plazo-fijo")
    catalogue_product("orden-de-pago")
    imported(supervisor, "members", MEMBERS)


def test_deposits_keep_their_terms_and_are_paid_only_from_the_cut_over(supervisor, set_today):
    imported(supervisor, "savings", ACCOUNTS)
    assert imported(supervisor, "deposits", DEPOSITS, step=services.check_sheet) == 2
    assert [imported(supervisor, "deposits", file) for file in (DEPOSITS, as_xlsx(DEPOSITS))] == [2, 0]
    monthly, old = TermDeposit.objects.order_by("old_code")
    assert history(monthly) == [("move_in", -20, "20000.00", "0.00"), ("payout", -12, "0.00", "116.99")]
    assert (monthly.at_maturity, old.at_maturity, old.tea) == ("renew", "capitalise", 9)
    assert SavingsAccount.objects.get().balance == Decimal("116.99")
    assert places(send(supervisor, "deposits", with_column(DEPOSITS, "TEA", "7.50"))) == [(2, "N° de certificado")]
    close_until(set_today, day(1))
    assert ("Menos: intereses ya cobrados", "-350.97") in items(take_out(supervisor, monthly))


@pytest.mark.parametrize(
    ("heading", "cell", "blamed"),
    [
        ("Plazo", "12", "Fecha de apertura"),
        ("Fecha de vencimiento", "10/09/2027", "Plazo"),
        ("Pago de intereses", "Adelantado", "Pago de intereses"),
        ("Pago de intereses", "1", "Pago de intereses"),
        ("Pago de intereses", "12", "Pago de intereses"),
        ("TEA", "72.5", "TEA"),
        ("TEA", "0.0725", "TEA"),
        ("Renovación", "Sí", "Renovación"),
        ("Cuenta de abono", "C-9", "Cuenta de abono"),
        ("Fecha de corte", "01/01/2027", "Fecha de corte"),
        ("Capital", "0.00", "Capital"),
    ],
)
def test_a_deposit_that_is_in_doubt_is_refused(supervisor, heading, cell, blamed):
    imported(supervisor, "savings", ACCOUNTS)
    assert places(send(supervisor, "deposits", with_column(DEPOSITS, heading, cell))) == [(2, blamed)]


@pytest.mark.parametrize(
    ("columns", "cells", "blamed"),
    [
        ("Fecha de apertura;Plazo", "15/12/2026;12", [(2, "Plazo")]),
        ("Fecha de apertura;Fecha de vencimiento", "20/10/2022;15/10/2027", [(2, "Fecha de apertura")]),
        ("Fecha de apertura;Fecha de vencimiento;Plazo", "20/10/2022;15/10/2027;1821", []),
    ],
)
def test_a_term_far_from_the_tariffs_has_to_be_stated_plainly(supervisor, columns, cells, blamed):
    rows = table(f"Certificado;DNI;Producto;Capital;TEA;{columns}\nD-1;09900011;Plazo Fijo;5000;0.90;{cells}")
    assert places(send(supervisor, "deposits", rows)) == blamed


def test_accounts_that_deposits_pay_into_are_not_undone(supervisor):
    imported(supervisor, "savings", ACCOUNTS)
    accounts = last_batch()
    imported(supervisor, "deposits", with_column(DEPOSITS, "Pago de intereses", "Al vencimiento"))
    with pytest.raises(ValidationError, match=SavingsAccount.objects.get().number):
        undo(supervisor, accounts)


def test_a_maturity_date_can_stand_for_the_term(supervisor):
    rows = table(
        "Depósito;DNI;Producto;Monto;TEA;Apertura;Vencimiento\nD-3;09900011;Plazo Fijo;1000;5.9;01/12/2026;26/11/2027"
    )
    imported(supervisor, "deposits", rows)
    assert TermDeposit.objects.get().movements.get().terms.interest == 59


def test_members_come_in_with_their_date_capital_and_arrears(supervisor):
    assert [imported(supervisor, "shares", file) for file in (SHARES, as_xlsx(SHARES))] == [2, 0]
    behind, paid = ShareAccount.objects.order_by("old_code")
    assert (behind.old_code, behind.admitted_on, behind.balance) == ("00123", date(2019, 3, 15), 1840)
    assert [standing_of(each.member_id, TODAY).arrears for each in (behind, paid)] == [(3, 80), (0, 0)]
    assert places(send(supervisor, "shares", with_column(SHARES, "Aportes", "1,900.00"))) == [(2, "DNI")]


def test_both_are_undone_until_somebody_uses_them(supervisor):
    members = last_batch()
    imported(supervisor, "savings", ACCOUNTS)
    imported(supervisor, "deposits", DEPOSITS)
    undo(supervisor)
    imported(supervisor, "shares", SHARES)
    undo(supervisor)
    assert journal() == {}
    assert (imported(supervisor, "deposits", DEPOSITS), imported(supervisor, "shares", SHARES)) == (2, 2)
    take(supervisor, ShareAccount.objects.get(old_code="00124"), "20")
    for batch in (last_batch(), members):
        with pytest.raises(ValidationError, match="No se puede deshacer"):
            undo(supervisor, batch)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("savings", [row[:-1] for row in ACCOUNTS]),
        ("deposits", [row[:-1] for row in DEPOSITS]),
        ("shares", SHARES),
    ],
)
def test_a_reports_title_dates_its_balances(kind, rows):
    sheet = read(kind, [["SALDOS AL 30/11/2026"], *rows])
    assert {row["date"] for row in sheet.rows} == {date(2026, 11, 30)}


def test_a_member_marked_inhabil_who_would_owe_nothing_is_to_be_checked(supervisor):
    sheet = send(supervisor, "shares", with_column(SHARES, "Pagado hasta", "", "", ""), step=services.check_sheet)
    assert [bool(row.doubt) for row in sheet.rows] == [True, False]
    assert not any(row.doubt for row in send(supervisor, "shares", SHARES).rows)


def test_a_balance_brought_in_is_no_increase_on_the_certificate(supervisor, client_of):
    imported(supervisor, "shares", [["SALDOS AL 30/11/2026"], *SHARES])
    account = ShareAccount.objects.get(old_code="00123")
    text = pdf_text(client_of(supervisor).get(f"/aportes/{account.pk}/certificado/2026.pdf").content)
    assert "Saldo al 30/11/2026 S/ 1,840.00 Aumentos S/ 0.00" in text


def test_a_templates_own_instructions_are_no_unread_sheet():
    book = load_workbook(io.BytesIO(blank_workbook(KINDS["shares"])))
    book.worksheets[0].append(["DNI", "09900011", "00123", "15/03/2019", "840.00"])
    book.save(file := io.BytesIO())
    sheet = read("shares", file.getvalue())
    assert (len(sheet.rows), noted(sheet, "Instrucciones")) == (1, False)


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ("CUENTAS ABIERTAS DEL 01/01/2020 AL 30/06/2026", None),
        ("DEL 1 DE ENERO DE 2020 AL 30 DE JUNIO DE 2026", None),
        ("ABIERTAS DEL 01/01/2020 AL 30/06/2026, SALDOS AL 30/11/2026", date(2026, 11, 30)),
    ],
)
def test_the_end_of_a_period_is_no_date_of_a_balance(title, day):
    assert [row["date"] for row in read("savings", [[title], *(row[:-1] for row in ACCOUNTS)]).rows] == [day]


def test_a_payout_on_the_date_of_the_balance_is_to_be_checked(supervisor):
    imported(supervisor, "savings", ACCOUNTS)
    on_a_payout = with_column(DEPOSITS, "Fecha de corte", "09/12/2026", "09/12/2026")
    sheet = send(supervisor, "deposits", on_a_payout, step=services.check_sheet)
    assert [row.doubt for row in sheet.rows] == ["Los intereses de ese día se pagarán aquí.", ""]
    assert not any(row.doubt for row in send(supervisor, "deposits", DEPOSITS).rows)
