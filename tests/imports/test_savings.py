from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from imports import services
from savings.models import SavingsAccount
from savings.plans import outlook_of
from tests.deposits.builders import close_until
from tests.imports.files import MEMBERS, as_xlsx, imported, noted, places, send, with_column
from tests.products.builders import catalogue_product, make_savings_product
from tests.savings.builders import move
from tests.support import TODAY

ACCOUNTS = [
    ["N° de cuenta", "DNI", "Producto", "Saldo", "Fecha de corte", "Monto mensual", "Plazo", "Cuenta vinculada"],
    ["R-1", "09900011", "Retiro Programado", "5,000.00", "", "200.00", "", "C-1"],
    ["C-1", "09900011", "Orden de Pago", "-", "", "", "", ""],
    ["P-1", "99000022", "Ahorro Programado", "600.00", "", "100.00", "12", ""],
    ["C-2", "99000022", "Libre", "10,000.00", "01/11/2026", "", "", ""],
]
ORDERS = [
    ["Cuenta", "Emisor", "Referencia", "Monto"],
    ["C-1", "ONP", "000701", "350.00"],
    ["c-1", "ONP", "000702", "350.00"],
]


def balances():
    return dict(SavingsAccount.objects.values_list("old_code", "balance"))


@pytest.fixture(autouse=True)
def _products_and_members(administrator):
    for code in ("orden-de-pago", "ahorro-programado", "retiro-programado"):
        catalogue_product(code)
    make_savings_product(name="Libre", tea="4")
    imported(administrator, "members", MEMBERS)


def test_accounts_open_with_their_balances_and_earn_from_their_date(administrator):
    assert imported(administrator, "savings", ACCOUNTS, step=services.check_sheet) == 4
    assert balances() == {}
    assert [imported(administrator, "savings", file) for file in (ACCOUNTS, as_xlsx(ACCOUNTS))] == [4, 0]
    assert balances() == {"R-1": 5000, "C-1": 0, "P-1": 600, "C-2": Decimal("10032.74")}
    assert SavingsAccount.objects.get(old_code="R-1").linked.old_code == "C-1"
    assert places(send(administrator, "savings", with_column(ACCOUNTS, "Saldo", "5,100.00"))) == [(2, "N° de cuenta")]


def test_a_plan_needs_its_terms_and_its_linked_account(administrator):
    rows = [ACCOUNTS[0], ACCOUNTS[1], ACCOUNTS[3][:6], ACCOUNTS[4]]
    assert places(send(administrator, "savings", rows)) == [(2, "Cuenta vinculada"), (3, "Plazo")]
    assert balances() == {}


def test_an_order_is_credited_once(administrator):
    imported(administrator, "savings", ACCOUNTS)
    without_zeros = as_xlsx(with_column(ORDERS, "Referencia", 701, 702))
    assert [imported(administrator, "payment_orders", file) for file in (ORDERS, ORDERS, without_zeros)] == [2, 0, 0]
    assert balances()["C-1"] == 700
    call_command("verify")
    wrong = [ORDERS[0], ["C-2", *ORDERS[1][1:]], ["P-1", "ONP", "9", "1"], ["Z", "ONP", "9", "1"]]
    assert places(send(administrator, "payment_orders", wrong)) == [
        *[(2, "Referencia"), (3, "Cuenta"), (4, "Referencia"), (4, "Cuenta")]
    ]


def month_end_accounts(day):
    rows = [["C-8", "09900011", "Ahorro Libre", "15.30", day], ["C-9", "99000022", "Ahorro Libre", "2,500.00", day]]
    return [ACCOUNTS[0][:5], *rows]


def test_a_month_end_balance_already_holds_that_months_interest_and_fee(supervisor, set_today, books_agree):
    catalogue_product("ahorro-libre")
    assert noted(send(supervisor, "savings", month_end_accounts("30/11/2026")), "no paga el mantenimiento")
    assert balances() == {"C-8": Decimal("15.30"), "C-9": 2500}
    close_until(set_today, date(2027, 1, 1))
    # December alone: 2,500 × (1.015^(31/360) − 1) is 3.21, and the small account pays one fee of 3.00.
    assert balances() == {"C-8": Decimal("12.31"), "C-9": Decimal("2503.21")}


def test_a_movement_dated_on_that_month_end_earns_from_the_next_day_too(supervisor, set_today, books_agree):
    catalogue_product("ahorro-libre")
    imported(supervisor, "savings", month_end_accounts("30/11/2026"))
    move(supervisor, SavingsAccount.objects.get(old_code="C-9"), "-500", on=date(2026, 11, 30))
    close_until(set_today, date(2027, 1, 1))
    assert balances()["C-9"] == Decimal("2002.57")


@pytest.mark.parametrize(("day", "today"), [("29/11/2026", date(2026, 12, 1)), ("30/11/2026", date(2026, 11, 30))])
def test_a_balance_from_before_the_month_closed_still_bears_its_fee(supervisor, set_today, day, today):
    catalogue_product("ahorro-libre")
    set_today(today)
    imported(supervisor, "savings", month_end_accounts(day), today=today)
    close_until(set_today, date(2026, 12, 2))
    assert balances()["C-8"] == Decimal("12.30")


def test_another_date_for_a_row_that_is_in_is_pointed_out(administrator):
    imported(administrator, "savings", ACCOUNTS)
    sheet = send(administrator, "savings", [ACCOUNTS[0], [*ACCOUNTS[4][:4], "02/11/2026"]])
    assert noted(sheet, "deshaga esa importación")
    assert [row.doubt for row in sheet.rows] == ["Se registró con fecha 01/11/2026."]


def test_a_withdrawal_plan_from_a_month_end_is_projected_from_the_next_month(administrator):
    dated = with_column(ACCOUNTS[:3], "Fecha de corte", "30/11/2026", "30/11/2026")
    imported(administrator, "savings", dated)
    assert outlook_of(SavingsAccount.objects.get(old_code="R-1"), TODAY).rows[0].month == date(2026, 12, 1)
