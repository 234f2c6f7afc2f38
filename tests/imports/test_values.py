"""Numbers, dates and documents: read right, or refused."""

from datetime import date
from decimal import Decimal

import pytest

from tests.imports.files import LOANS, MEMBERS, PAYMENTS, Shown, as_xlsx, places, read, understood, with_column

pytestmark = pytest.mark.usefixtures("in_english")


def amounts(*cells, **options):
    return [str(row["amount"]) for row in understood("payments", with_column(PAYMENTS, "Monto", *cells), **options)]


@pytest.mark.parametrize(
    "cell",
    ["1234.5", "1,234.50", "1.234,50", "1234,50", "S/ 1,234.50", "S/.1234.50", "1 234,50 soles", "1234.5000"],
)
def test_amounts(cell):
    assert amounts(cell) == ["1234.50"]


def test_an_exponent_is_read_only_if_no_digit_was_lost():
    assert amounts("4.3611E+02", "1.000000E+04") == ["436.11", "10000.00"]
    assert understood("members", with_column(MEMBERS, "Teléfono", "9.00000004E+08"))[0]["phone"] == "900000004"
    assert places(read("payments", with_column(PAYMENTS, "Monto", "1.23E+04", "1.23456E+04"))) == [
        (2, "Monto"),
        (3, "Monto"),
    ]


def test_the_rest_of_the_column_says_what_a_lone_separator_is():
    assert amounts("1.234", "515,13") == ["1234.00", "515.13"]
    assert amounts("1,234", "515.13", "1'000,000") == ["1234.00", "515.13", "1000000.00"]


def test_a_column_with_no_clue_follows_the_other_columns():
    assert [row["amount"] for row in understood("loans", with_column(LOANS, "Monto", "8,600"))] == [8600]


def test_the_person_can_state_the_decimal_mark():
    assert amounts("1.230", decimal_mark=",") == ["1230.00"]
    assert amounts("1.230", decimal_mark=".") == ["1.23"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["1.234"], "ambiguous"),
        (["500", "1,200"], "ambiguous"),
        (["515.13", "1.200"], "ambiguous"),
        (["515.13", "520.70", "436,11"], "the other way"),
        (["1582.655"], "two decimals"),
        (["-5.00"], "negative"),
        (["(5.00)"], "negative"),
        (["S/ -5.00"], "negative"),
        (["0.00"], "more than zero"),
        ([""], "empty"),
        (["5%"], "not an amount"),
        (["1,23,4.50"], "not an amount"),
        (["1e3"], "not an amount"),
        (["9" * 30], "too large"),
    ],
)
def test_amounts_that_are_refused(cells, cause):
    (problem,) = read("payments", with_column(PAYMENTS, "Monto", *cells)).problems
    assert (problem.row, problem.column, problem.value) == (len(cells) + 1, "Monto", cells[-1])
    assert cause in problem.cause


def test_a_currency_mark_counts():
    assert places(read("loans", with_column(LOANS, "Monto", "US$ 8,600.00"))) == [(2, "Monto")]
    unmarked = [[*row[:3], *row[4:]] for row in LOANS]
    assert understood("loans", unmarked)[0]["currency"] == "PEN"
    assert understood("loans", with_column(unmarked, "Monto", "US$ 8,600.00"))[0]["currency"] == "USD"
    unmarked[0][3] = "Monto en dólares"
    assert understood("loans", unmarked)[0]["currency"] == "USD"


@pytest.mark.parametrize(
    ("cell", "tea"), [("5.25%", "5.25"), ("5,25 %", "5.25"), ("42.585", "42.585"), ("0.9%", "0.9")]
)
def test_rates(cell, tea):
    assert understood("loans", with_column(LOANS, "TEA", cell))[0]["tea"] == Decimal(tea)


def test_a_rate_that_may_be_a_fraction_or_monthly_is_refused():
    assert "0.4258% or 42.58%" in read("loans", as_xlsx(with_column(LOANS, "TEA", 0.4258))).problems[0].cause
    monthly = with_column(LOANS, "TEA", "3.00")
    monthly[0][5] = "Tasa"
    assert places(read("loans", monthly)) == [(2, "Tasa")]


@pytest.mark.parametrize(
    "cell",
    [
        *("03/09/2026", "3/9/26", "03-09-2026", "03.09.2026", "2026-09-03", "2026/09/03", "20260903", "46268"),
        *("03-Set-26", "3-sep-26", "03-Sept.-2026", "3 de setiembre de 2026", "Sep 3, 2026", "03SEP2026"),
        *("03/09/2026 11:59:00 p. m.", "2026-09-03T00:00:00", "2026-09-04T02:00:00Z"),
    ],
)
def test_dates(cell):
    assert understood("payments", with_column(PAYMENTS, "Fecha", cell))[0]["date"] == date(2026, 9, 3)


def test_a_two_digit_year_of_birth_is_in_the_past():
    rows = with_column(MEMBERS, "Fecha de nacimiento", "21-Dic-26", "21-Dic-30", "21/12/85")
    assert [row["birth_date"].year for row in understood("members", rows)] == [2026, 1930, 1985]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("12/21/2026", "day must come before the month"),
        ("31/02/2026", "not in the calendar"),
        ("2026", "not a date"),
        ("Dic-26", "not a date"),
        ("01/01/0001", "out of range"),
    ],
)
def test_dates_that_are_refused(cell, cause):
    assert cause in read("payments", with_column(PAYMENTS, "Fecha", cell)).problems[0].cause


def test_a_column_with_the_month_first_is_refused_whole():
    assert places(read("payments", with_column(PAYMENTS, "Fecha", "2/12/2014", "3/15/2014"))) == [
        (2, "Fecha"),
        (3, "Fecha"),
    ]


def test_a_payment_that_the_file_calls_void_is_refused():
    assert places(read("payments", with_column(PAYMENTS, "Estado", "Pagado", "EXTORNADO"))) == [(3, "Estado")]


def test_dates_that_an_english_excel_swapped_are_caught():
    swapped = Shown(date(2014, 12, 2), "mm-dd-yy")
    assert places(read("payments", as_xlsx(with_column(PAYMENTS, "Fecha", "15/03/2014", swapped)))) == [(3, "Fecha")]
    assert len(understood("payments", as_xlsx(with_column(PAYMENTS, "Fecha", "05/03/2014", swapped)))) == 2


@pytest.mark.parametrize("cell", ["9900011", "9900011.0", "'09900011", '="09900011"', "DNI 09900011", "09.900.011"])
def test_a_dni_keeps_its_leading_zero(cell):
    assert understood("members", with_column(MEMBERS, "Número de documento", cell))[0]["document_number"] == "09900011"


def test_numbers_in_place_of_documents_and_phones():
    rows = with_column(MEMBERS, "Número de documento", 9900011, 99000022, 9900033)
    rows = with_column(rows, "Teléfono", 900000001, 900000002, 900000003)
    assert understood("members", as_xlsx(rows)) == understood("members", MEMBERS)


@pytest.mark.parametrize("cell", ["123", "2.099E+10", "0990001A", "00000000", ""])
def test_documents_that_are_refused(cell):
    assert places(read("members", with_column(MEMBERS, "Número de documento", cell))) == [(2, "Número de documento")]


@pytest.mark.parametrize("cell", ["MarÃ\xada", "Mar\ufffda", "Mar?a", "23/04/1985"])
def test_a_damaged_name_is_refused(cell):
    assert places(read("members", with_column(MEMBERS, "Nombres", cell))) == [(2, "Nombres")]


def test_a_whole_name_is_split_only_at_its_comma():
    (row,) = understood("members", [["DNI", "Apellidos y nombres"], ["09900011", "Ejemplo Ñusta, María Inés"]])
    assert (row["given_names"], row["first_surname"], row["second_surname"]) == ("María Inés", "Ejemplo", "Ñusta")
    unsplit = read("members", [["DNI", "Nombre completo"], ["09900011", "Ejemplo Ñusta María Inés"]])
    assert places(unsplit) == [(2, "Nombre completo")]
