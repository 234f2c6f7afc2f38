"""Reports as other systems print them: nothing in one is read, skipped or defaulted unseen."""

from datetime import date
from decimal import Decimal

import pytest

from tests.imports.files import (
    LOANS,
    MEMBERS,
    PAYMENTS,
    Shown,
    as_xlsx,
    noted,
    places,
    read,
    table,
    understood,
    with_column,
)

pytestmark = pytest.mark.usefixtures("in_english")

LOAN = "09900011;Convenio;5000;30;24;10/03/2020"
LOAN_HEADINGS = "Código;DNI;Producto;Monto;TEA;Cuotas;Fecha de desembolso"


def column(name, kind, file):
    return [row[name] for row in understood(kind, file)]


def test_a_merged_cell_counts_for_its_rows_but_an_amount_is_refused():
    members = as_xlsx(with_column(MEMBERS, "Agencia", "Norte", None, None), merged=["I2:I3"])
    assert column("branch", "members", members) == ["Norte", "Norte", None]
    assert noted(read("members", members), "merged cell")
    assert column("code", "payments", as_xlsx(PAYMENTS, merged=["A2:A3"])) == ["A-0001", "A-0001", "A-0002"]
    assert places(read("payments", as_xlsx(PAYMENTS, merged=["C2:C3"]))) == [(3, "Monto")]


def test_what_is_hidden_is_read_with_a_note():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True

    sheet = read("payments", as_xlsx(sheets={"Pagos": PAYMENTS}, dress=hide))
    assert len(sheet.rows) == 3
    assert noted(sheet, "should not come in. Row 3.")
    assert noted(sheet, "are hidden, and are read like the others: Referencia")


@pytest.mark.parametrize("theirs", ["DATOS DEL CÓNYUGE", "Aval", "GARANTE"])
def test_someone_elses_document_is_not_the_members(theirs):
    rows = table(f"""
        DATOS DEL SOCIO;;;{theirs};
        Documento;Apellidos;Nombres;DNI;Teléfono
        45110021;Ticona Laura;Elsa;45110099;900000099
    """)
    (member,) = understood("members", rows)
    assert (member["document_number"], member.get("phone")) == ("45110021", None)


def test_a_group_that_may_change_a_headings_meaning():
    def report(group):
        return as_xlsx(
            table(f"""
                ;;;;;PACTADO;;{group};
                Código;DNI;Producto;Monto;TEA;Plazo;Fecha de desembolso;Días;Cuotas
                B-1;{LOAN};45;2
            """),
            merged=["F1:G1", "H1:I1"],
        )

    assert column("installments", "loans", report("ATRASO")) == [24]
    assert "Several columns" in read("loans", report("SEGUIMIENTO")).problems[0].cause


@pytest.mark.parametrize("merged", [[], ["A3:A4", "B3:C3", "D3:D4", "E3:F3"]])
def test_two_rows_of_headings_under_titles(merged):
    rows = table("""
        COOPERATIVA DE PRUEBA
        SOCIOS
        DNI;APELLIDOS;;NOMBRES;FECHA DE;
        ;PATERNO;MATERNO;;NACIMIENTO;INGRESO
        45110021;TICONA;LAURA;ELSA;03/04/1980;01/02/2015
    """)
    (member,) = understood("members", as_xlsx(rows, merged=merged))
    assert list(member.values())[1:] == ["45110021", "ELSA", "TICONA", "LAURA", date(1980, 4, 3)]


@pytest.mark.parametrize("heading", ["Moneda del crédito", "MONEDA DE LA OPERACIÓN", "Tipo de moneda del préstamo"])
def test_a_longer_heading_is_the_same_column(heading):
    assert column("currency", "loans", table(f"{LOAN_HEADINGS};{heading}\nB-1;{LOAN};USD")) == ["USD"]


@pytest.mark.parametrize(
    ("kind", "rows", "heading", "cell"),
    [
        ("loans", table(f"{LOAN_HEADINGS}\nB-1;{LOAN}"), "Moneda en que se pactó", "2"),
        ("loans", table(f"{LOAN_HEADINGS}\nB-1;{LOAN}"), "MND", "USD"),
        ("loans", table(f"{LOAN_HEADINGS}\nB-1;{LOAN}"), "Vencimiento de la 1ra cuota pactada", "15/05/2020"),
        ("loans", LOANS, "Glosa", "CASTIGADO"),
        ("payments", PAYMENTS, "Estado en el banco", "X"),
        ("payments", PAYMENTS, "Observación", "Extornado"),
        ("payments", with_column(PAYMENTS, "Estado", "PAGADO"), "Observación", "Anulado"),
        ("members", MEMBERS, "Agencia donde se afilió", "Norte"),
    ],
)
def test_a_column_that_may_hold_the_answer_is_asked_about(kind, rows, heading, cell):
    assert places(read(kind, with_column(rows, heading, cell))) == [(1, heading)]


@pytest.mark.parametrize("heading", ["Estado civil", "Código del socio", "Nombre del cliente"])
def test_a_members_details_in_a_file_of_loans_raise_no_question(heading):
    assert column("code", "loans", with_column(LOANS, heading, "7")) == ["A-0001"]


@pytest.mark.parametrize("save", [list, as_xlsx])
def test_sections_give_their_rows_a_branch_or_a_currency(save):
    rows = table(f"""
        Moneda: Soles;;Agencia: Todas
        {LOAN_HEADINGS}
        B-0;{LOAN}
        Agencia: Norte
        B-1;{LOAN}
        Subtotal Agencia Norte;;;5000
        Agencia:;Central
        B-2;{LOAN}
        Agencia Central Total;;;5000
        AGENCIA SUR
        CRÉDITOS EN DÓLARES
        B-3;{LOAN}
        CRÉDITOS CANCELADOS
        B-4;{LOAN}
        TOTAL GENERAL;;;25000
    """)
    found = [(row["branch"], row["currency"]) for row in understood("loans", save(rows))]
    assert found == [(None, "PEN"), ("Norte", "PEN"), ("Central", "PEN"), ("SUR", "USD")]


def test_a_title_that_says_nothing_known_is_noted_and_a_lone_name_is_no_title():
    assert noted(read("loans", [LOANS[0], ["ZONA ALTA"], LOANS[1]]), "«ZONA ALTA»")
    assert places(read("members", [*MEMBERS, ["", "", "Eva"]])) == [(5, "Número de documento")]


@pytest.mark.parametrize("numbered", [False, True])
def test_the_regulators_annex(numbered):
    headings, row = table("""
        Apellidos y Nombres / Razón Social;Código Socio;Tipo de Documento;Número de Documento;Moneda del crédito;Número de Crédito;Tipo de Crédito;Fecha de Desembolso;Monto de Desembolso;Tasa de Interés Anual;Saldo de Colocaciones;Tipo de Producto;Número de Cuotas Programadas;Número de Cuotas Pagadas
        EJEMPLO ÑUSTA ROSA;0000101;1;09900011;02;C-9;12;20260310;5000;0.2682;3500.20;34;24;9
    """)  # noqa: E501
    rows = [[f"{text} {at}/" if numbered else text for at, text in enumerate(headings, 1)], row]
    (loan,) = understood("loans", rows)
    assert list(loan.values()) == [
        *("C-9", "DNI", "09900011", "34", "USD", 5000, Decimal("26.82"), 24, date(2026, 3, 10), Decimal("3500.20"))
    ]
    assert column("given_names", "members", [*rows, row]) == ["ROSA"]


def test_computed_cells():
    loans = as_xlsx(with_column(LOANS, "TEA", Shown(1.025**12 - 1, "0.00%")))
    assert column("tea", "loans", loans) == [Decimal("34.488882")]
    payments = as_xlsx(with_column(PAYMENTS, "Monto", Shown(515.1283461, "#,##0.00"), Shown(0.1 + 0.2, "0.00")))
    assert column("amount", "payments", payments) == [Decimal("515.13"), Decimal("0.30")]
    assert noted(read("payments", payments), "as their cells show them. Row 2.")


def test_a_monthly_rate():
    rows = table(f"{LOAN_HEADINGS.replace('TEA', 'TEM')}\nB-1;{LOAN}")
    assert column("tem", "loans", with_column(rows, "TEM", "1.8")) == [Decimal("1.8")]
    assert places(read("loans", with_column(rows, "TEM", "0.018"))) == [(2, "TEM")]
    assert places(read("loans", with_column(LOANS, "TEM", "3.00%", "3.00%"))) == [(3, "TEM")]


@pytest.mark.parametrize(
    "title",
    ["SALDOS EN US$ 30/11/2026", "CARTERA EN DOLARES - TIPO DE CAMBIO S/ 3.75", "CARTERA M.E.", "Moneda extranjera"],
)
def test_a_title_in_dollars(title):
    rows = table(f"EN M.N.\n{LOAN_HEADINGS}\nB-1;{LOAN}\n{title}\n{LOAN_HEADINGS}\nB-2;{LOAN}\nEN M.N.\nB-3;{LOAN}")
    assert column("currency", "loans", rows) == ["PEN", "USD", "PEN"]
    assert column("currency", "loans", [[title], *rows[1:3]]) == ["USD"]


def test_dollars_in_a_sheets_name_or_a_cells_format():
    rows = table(f"{LOAN_HEADINGS}\nB-1;{LOAN}")
    assert column("currency", "loans", as_xlsx(sheets={"DOLARES": rows})) == ["USD"]
    assert column("currency", "loans", as_xlsx(with_column(rows, "Monto", Shown(5000, "[$$-409]#,##0.00")))) == ["USD"]
    assert noted(read("loans", as_xlsx(with_column(rows, "Monto", Shown(5000, '"$"#,##0.00')))), "show a $ sign")


def test_a_titles_status_lasts_until_another_status():
    rows = table(f"""
        REPORTE DE CREDITOS CANCELADOS
        {LOAN_HEADINGS}
        Analista: Juan Ejemplo
        B-1;{LOAN}
        CREDITOS VIGENTES EN SOLES
        B-2;{LOAN}
        CREDITOS NO REFINANCIADOS
        B-3;{LOAN}
    """)
    assert column("code", "loans", rows) == ["B-2", "B-3"]
    assert understood("payments", [["RELACION DE NO DESCONTADOS"], *PAYMENTS]) == []
    assert places(read("payments", [*PAYMENTS[:2], ["EXTORNOS"], PAYMENTS[2]])) == [(4, "Status")]


def test_a_document_after_someone_elses_name_is_asked_about():
    rows = table("Documento;Apellidos;Nombres;Cónyuge;DNI\n45110021;Ticona Laura;Elsa;Raúl;45110099")
    assert (1, "DNI") in places(read("members", rows))


@pytest.mark.parametrize(
    ("heading", "harmless", "telling"),
    [("Tipo de movimiento", "PAGO", "EXTORNO PAGO"), ("Extorno", "N", "S"), ("Fecha anulación", "", "16/03/2014")],
)
def test_a_column_that_marks_reversals(heading, harmless, telling):
    assert len(understood("payments", with_column(PAYMENTS, heading, harmless))) == 1
    assert places(read("payments", with_column(PAYMENTS, heading, harmless, telling))) == [(1, heading)]


def test_a_total_that_may_include_the_itf():
    rows = table("Código;Fecha;Monto;ITF;Total pagado\nA-1;15/03/2014;2000.00;0.10;2000.10")
    assert "may include the ITF" in read("payments", rows).problems[0].cause


def test_subtotals_with_no_label():
    rows = table(f"{LOAN_HEADINGS}\nB-1;{LOAN}\n;;;5000\nB-2;{LOAN}\nB-3;{LOAN}\n;;;10000\n;;;15000")
    assert column("code", "loans", rows) == ["B-1", "B-2", "B-3"]
