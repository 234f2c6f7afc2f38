import pytest

from tests.imports.files import LOANS, PAYMENTS, noted, places, read, table, understood, with_column

pytestmark = pytest.mark.usefixtures("in_english")


@pytest.mark.parametrize("heading", ["Estado", "Estado del pago", "Situación de la cuota"])
@pytest.mark.parametrize(
    "unpaid", ["NO DESCONTADO", "Vencido", "pendiente de pago", "Por pagar", "sin fondos", "Impaga"]
)
def test_only_what_was_paid_is_a_payment(heading, unpaid):
    rows = with_column(
        with_column(PAYMENTS, heading, "DESCONTADO", unpaid, "Cancelada"), "Fecha", "15/03/2014", "", "19/03/2013"
    )
    assert [row["reference"] for row in understood("payments", rows)] == ["OP-1001", "OP-1003"]
    assert noted(read("payments", rows), f"«{unpaid.upper()}» are left out. Row 3.")


@pytest.mark.parametrize("status", ["EXTORNADO", "Parcial", "P", "No conforme", ""])
def test_any_other_status_is_refused(status):
    assert places(read("payments", with_column(PAYMENTS, "Estado", "Pagado", status))) == [(3, "Estado")]


@pytest.mark.parametrize("status", ["CANCELADO", "Refinanciado", "03 - Crédito liquidado"])
def test_a_loan_that_has_ended_is_no_debt(status):
    rows = with_column(with_column(LOANS, "Estado", "VIGENTE", status), "Saldo de capital", "8110.18", "0.00")
    assert [row["code"] for row in understood("loans", rows)] == ["A-0001"]


def test_a_loan_that_has_ended_with_a_balance_is_refused():
    assert places(read("loans", with_column(LOANS, "Estado", "CANCELADO"))) == [(2, "Estado")]


def test_closed_accounts_stay_out_and_void_orders_are_refused():
    accounts = table("Cuenta;DNI;Producto;Saldo;Estado\nC-1;09900011;A;0;CERRADA\nC-2;09900011;A;5;ACTIVA")
    assert [row["code"] for row in understood("savings", accounts)] == ["C-2"]
    orders = table("Cuenta;Emisor;Referencia;Monto;Estado\nC-1;ONP;1;350;ANULADA")
    assert places(read("payment_orders", orders)) == [(2, "Estado")]


@pytest.mark.parametrize(
    ("heading", "written", "parted", "is_doubtful"),
    [
        ("Apellidos y nombres", "ROJAS VEGA RAUL ANDRES", "RAUL ANDRES|ROJAS|VEGA", False),
        ("Apellidos y nombres", "DE LA CRUZ DEL RIO MARIA DEL CARMEN", "MARIA DEL CARMEN|DE LA CRUZ|DEL RIO", True),
        ("Apellidos y nombres", "ROJAS DE LA TORRE ANA", "ANA|ROJAS|DE LA TORRE", True),
        ("Apellidos y nombres", "ROJAS VEGA VDA. DE SOTO ANA", "ANA|ROJAS|VEGA VDA. DE SOTO", True),
        ("Apellidos y nombres", "ROJAS ANA", "ANA|ROJAS|", True),
        ("Apellidos y nombres", "ROSA MAMANI CONDOR", "CONDOR|ROSA|MAMANI", True),
        ("Apellidos y nombres", "De la Cruz Vega, Ana", "Ana|De la Cruz|Vega", False),
        ("Apellidos y nombres del socio", "Rojas Vega Ana", "Ana|Rojas|Vega", False),
        ("NOMBRES Y APELLIDOS", "Elsa María, Ticona Laura", "Elsa María|Ticona|Laura", False),
        ("NOMBRES Y APELLIDOS", "Ticona Laura, Elsa María", "Ticona Laura|Elsa|María", True),
        ("Nombres y apellidos del cliente", "Raúl Andrés Rojas Vega", "Raúl Andrés|Rojas|Vega", False),
        ("Nombre y apellidos", "Ana María Rojas de la Cruz", "Ana María|Rojas|de la Cruz", True),
        ("Nombre y apellidos", "Ana Rojas Vega de Soto", "Ana|Rojas|Vega de Soto", True),
    ],
)
def test_a_whole_name_is_parted_as_its_heading_says(heading, written, parted, is_doubtful):
    (row,) = read("members", [["DNI", heading], ["09900011", written]]).sound_rows()
    assert "|".join(row[name] or "" for name in ("given_names", "first_surname", "second_surname")) == parted
    assert bool(row.doubt) == is_doubtful


def test_one_word_is_no_whole_name():
    assert places(read("members", [["DNI", "Apellidos y nombres"], ["09900011", "ROJAS"]])) == [
        (2, "Apellidos y nombres")
    ]
