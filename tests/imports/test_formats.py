"""However a file was saved or laid out, it reads like the clean one."""

import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

from imports.reading import limits
from imports.reading.formats.detect import grids_of
from tests.imports.files import (
    LOANS,
    MEMBERS,
    PAYMENTS,
    Shown,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    places,
    read,
    understood,
    with_column,
    zipped,
)

pytestmark = pytest.mark.usefixtures("in_english")

FILES = {"members": MEMBERS, "loans": LOANS, "payments": PAYMENTS}
SAVED = {
    "xlsx": as_xlsx,
    "xls": as_xls,
    "ods": as_ods,
    **{
        encoding: lambda rows, encoding=encoding: as_csv(rows, encoding=encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac-roman")
    },
    "semicolons": lambda rows: as_csv(rows, delimiter=";"),
    "tabs": lambda rows: as_csv(rows, delimiter="\t", encoding="utf-16"),
    "old mac lines": lambda rows: as_csv(rows, lineterminator="\r"),
    "sep line": lambda rows: b"sep=;\n" + as_csv(rows, delimiter=";"),
    "capitals": lambda rows: [[heading.upper() for heading in rows[0]], *rows[1:]],
    "no accents": lambda rows: [[h.translate(str.maketrans("óúé ", "oue_")) for h in rows[0]], *rows[1:]],
    "another order": lambda rows: [row[::-1] for row in rows],
    "title": lambda rows: [["Cooperativa; reporte, al 21/12/2026"], [], ["Fecha", "21/12/2026"], *rows],
    "blank rows": lambda rows: [rows[0], [], rows[1], [""] * len(rows[0]), *rows[2:], [" "]],
    "margin": lambda rows: as_xlsx([[], *([None, *row] for row in rows)]),
    "padding": lambda rows: [[f" {cell}\u00a0\u200b" for cell in row] for row in rows],
    "headings on each page": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "totals": lambda rows: [*rows, ["Total general:", "", "", "1,471.94"], ["Fuente: sistema anterior"]],
    "other columns": lambda rows: [[*rows[0], "Observaciones"], *([*row, "Ninguna"] for row in rows[1:])],
    "other sheets": lambda rows: as_xlsx(sheets={"Léame": [["Notas"]], "S": MEMBERS, "C": LOANS, "P": PAYMENTS}),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_reads_the_same(way):
    for kind, rows in FILES.items():
        assert understood(kind, SAVED[way](rows)) == understood(kind, rows)


@pytest.mark.parametrize(
    ("kind", "headings"),
    [
        ("members", "Document type,ID number,First name,Last name,Second surname,Birth date,Phone,Address"),
        ("members", "Tipo Doc.,N° Doc.,NOMBRES,Ap. Paterno,Ap. Materno,F. Nac.,Celular,Domicilio"),
        ("loans", "Code,Document number,Product,Currency,Amount,TEA,Term,Disbursement date,First due,Balance"),
        ("loans", "N° préstamo,DNI,Producto,Moneda,Importe (S/),T.E.A. %,Nº cuotas,FechaDesembolso,1er vcto.,Saldo"),
        ("payments", "Loan code,Payment date (dd/mm/yyyy),Amount paid,Reference"),
    ],
)  # fmt: skip
def test_headings_in_other_words(kind, headings):
    assert understood(kind, [headings.split(","), *FILES[kind][1:]]) == understood(kind, FILES[kind])


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
@pytest.mark.parametrize("mac_dates", [False, True])
def test_real_numbers_dates_and_percentages(save, mac_dates):
    row = ["A-0001", 9900011, "Convenio", "PEN", Shown(8600, '"S/" #,##0.00'), Shown(0.4258, "0.00%"), 24.0]
    serial = 41713 - 1462 * mac_dates
    file = save([LOANS[0], [*row, date(2014, 2, 12), serial, 8600 - 489.82]], mac_dates=mac_dates)
    assert understood("loans", file) == understood("loans", LOANS[:2])


def test_real_numbers_in_an_ods():
    row = ["A-0001", 9900011, "Convenio", "PEN", 8600, Shown(0.4258, "0.00%"), 24, date(2014, 2, 12), date(2014, 3, 15)]
    assert understood("loans", as_ods([LOANS[0], [*row, 8110.18]])) == understood("loans", LOANS[:2])


def test_formatted_empty_rows_are_dropped_before_they_are_parsed():
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/><c r="B%d" s="0"/></row>' % (n, n, n) for n in range(5, 50_000))
    workbook = _edited(as_xlsx(PAYMENTS), b"</sheetData>", empty + b"</sheetData>")
    assert understood("payments", workbook) == understood("payments", PAYMENTS)
    (grid,) = grids_of(workbook)
    assert len(list(grid.lines())) == len(PAYMENTS)


def test_a_percent_sign_that_is_only_text_in_the_format_does_not_scale():
    (row,) = understood("loans", as_xlsx(with_column(LOANS, "TEA", Shown(42.58, '0.00"%"'))))
    assert row["tea"] == Decimal("42.58")


def _edited(workbook, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if "sheet1" in name else source.read(name))
    return file.getvalue()


def test_a_formula_gives_its_saved_result_and_is_refused_without_one():
    workbook = as_xlsx(with_column(LOANS, "Saldo de capital", 1, "=8000+110.18"))
    assert places(read("loans", workbook)) == [(3, "Saldo de capital")]
    calculated = _edited(workbook, b"</f><v />", b"</f><v>8110.18</v>")
    assert [row["balance"] for row in understood("loans", calculated)] == [1, Decimal("8110.18")]


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_xls])
def test_an_error_cell_is_not_an_empty_one(save):
    assert places(read("loans", save(with_column(LOANS, "Primer vencimiento", "#REF!")))) == [(2, "Primer vencimiento")]


@pytest.mark.parametrize("declared", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_of_a_sheet_is_not_believed(declared):
    assert understood("payments", _edited(as_xlsx(PAYMENTS), b"A1:D4", declared)) == understood("payments", PAYMENTS)


def test_two_sheets_of_payments_need_a_choice_unless_one_is_hidden():
    sheets = {"Enero": PAYMENTS[:2], "Febrero": PAYMENTS}
    assert "Enero, Febrero" in read("payments", as_xlsx(sheets=sheets)).problems[0].cause
    assert len(understood("payments", as_xlsx(sheets=sheets), sheet_name="enero")) == 1
    assert len(understood("payments", as_xlsx(sheets=sheets, hidden=["Enero"]))) == 3


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_xls])
def test_errors_carry_the_row_number_that_excel_shows(save):
    rows = [["Pagos"], [], PAYMENTS[0], ["A-1", "15/03/2014", "1.00", "dos\nlíneas"], [], ["A-1", "ayer", "mucho", ""]]
    assert places(read("payments", save(rows))) == [(6, "Fecha"), (6, "Monto")]


def test_a_total_without_a_label_is_skipped_only_if_it_is_the_sum():
    assert len(understood("payments", [*PAYMENTS, ["", "", "1471.94"]])) == 3
    assert (5, "Fecha") in places(read("payments", [*PAYMENTS, ["", "", "100.00"]]))


def test_a_total_that_does_not_match_is_pointed_out():
    assert "the rows add up to 1,471.94" in read("payments", [*PAYMENTS, ["TOTAL", "", "2000.00"]]).notices[-1]


def test_a_firm_called_total_is_not_a_total():
    (firm,) = understood("members", [["Razón social", "RUC"], ["Total Gas", "20990000001"]])
    assert firm["legal_name"] == "Total Gas"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (as_csv(PAYMENTS[:1]), "no rows"),
        (as_csv(PAYMENTS[1:]), "No row of headings"),
        (as_csv([row[:2] for row in PAYMENTS]), "no column with this heading"),
        (as_csv([[*row, row[2]] for row in PAYMENTS]), "Several columns"),
        (as_csv(PAYMENTS).replace(b"Referencia", b"Referenica"), "give it that heading"),
        (as_csv(PAYMENTS) + b"A-0001,15/05/2014,1,234.50,OP-9\n", "more cells"),
        (as_csv(PAYMENTS) + b"A-0001,15/05/2014,1,234.50,\n", "more cells"),
        (as_csv(PAYMENTS) + b"A-0001,15/05/2014,1,234.50\n", "more cells"),
        (as_csv(PAYMENTS) + b'A-0001,15/05/2014,1.00,"OP\nA-0001,15/06/2014,1.00,OP\n', "Row 5 has a quotation mark"),
        (as_csv(PAYMENTS) + "A-1,15/05/2014,1.00,Año\n".encode("cp1252"), "Line 5"),
        (as_xlsx(PAYMENTS)[:900], "damaged"),
        (as_xls(PAYMENTS)[:900], "damaged"),
        (as_ods(PAYMENTS)[:300], "damaged"),
        (zipped({"xl/workbook.bin": "binary"}), "XLSB"),
        (b"<html><table><tr><td>Monto", "web page"),
        (b"%PDF-1.7\n\x00\x01" + b"x" * 100, "not a spreadsheet"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_trusted_says_why(content, cause):
    assert cause in str(read("payments", content).problems[0])


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_xls])
def test_the_limit_on_rows(save, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert len(understood("payments", save([*PAYMENTS, [], [""]]))) == 3
    assert "more than 3 rows" in read("payments", save([*PAYMENTS, PAYMENTS[1]])).problems[0].cause


def test_blank_rows_and_line_breaks_in_cells_do_not_count_as_rows(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    rows = [*with_column(PAYMENTS, "Referencia", "OP\n1", "OP\n2", "OP\n3"), [], ["", "", "", ""]]
    assert len(understood("payments", as_csv(rows, quoting=csv.QUOTE_ALL))) == 3
    assert "more than" in read("payments", as_csv(rows) + b"\n" * limits.MOST_LINES).problems[0].cause


def test_the_limits_on_size(monkeypatch):
    assert "larger than 50 MB" in read("payments", b" " * (50 * limits.MEGABYTE + 1)).problems[0].cause
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *args, **kwargs: pytest.fail("It was opened."))
    swollen = _edited(as_xlsx(PAYMENTS), b"<sheetData>", b"<sheetData>" + b" " * limits.MEGABYTE)
    assert "once unpacked" in read("payments", swollen).problems[0].cause


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(list(FILES)), st.integers(0, 9), st.text('0123456789.,-/ %S$e()"\n:TZ٣²', max_size=14))
def test_any_cell_gives_a_row_or_a_problem(kind, position, text):
    rows = FILES[kind]
    sheet = read(kind, with_column(rows, rows[0][position % len(rows[0])], text))
    assert len(sheet.sound_rows()) + bool(sheet.problems) == 1
