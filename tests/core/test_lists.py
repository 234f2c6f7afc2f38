import csv
import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from core.documents import exports
from core.models import Branch
from core.pages.listing import PAGE_SIZE
from tests.support import page_text

ROWS = [["Nombre", "DNI", "Monto", "Fecha"], ["=1+1\x07", "01234567", Decimal("-1234.50"), date(2026, 3, 2)]]


def downloaded(response):
    return b"".join(response.streaming_content)


def csv_rows(response):
    return list(csv.reader(io.StringIO(downloaded(response).decode("utf-8-sig"))))


@pytest.fixture
def branches(administrator, client_of):
    Branch.objects.bulk_create(Branch(code=f"{code}", name=f"Sede {code}") for code in range(100, 100 + PAGE_SIZE + 9))
    client = client_of(administrator)
    return lambda **query: client.get("/agencias/", query)


def codes(response):
    return [row.record.code for row in response.context["table"].paginated_rows]


def test_excel_gets_text_as_text_and_real_numbers_and_dates():
    file = io.BytesIO()
    exports.write_xlsx(ROWS, file, "Socios: a/b")
    cells = [(cell.data_type, cell.value) for cell in load_workbook(file).active[2]]
    assert cells == [("s", "=1+1"), ("s", "01234567"), ("n", -1234.5), ("d", datetime.fromisoformat("2026-03-02"))]


@pytest.mark.parametrize("text", ["{=1+1}", "https://example.org", "<r>a & b</r>", " 12 "])
def test_excel_takes_no_text_for_anything_else(text):
    file = io.BytesIO()
    exports.write_xlsx([["Nombre"], [text]], file, "Socios")
    cell = load_workbook(file).active["A2"]
    assert (cell.data_type, cell.value, cell.hyperlink) == ("s", text, None)


@pytest.mark.parametrize(("count", "sheets"), [(0, [[]]), (2, [[0, 1]]), (5, [[0, 1], [2, 3], [4]])])
def test_rows_that_one_sheet_cannot_hold_go_on_to_the_next(monkeypatch, count, sheets):
    monkeypatch.setattr(exports, "ROWS_IN_A_SHEET", 3)
    file = io.BytesIO()
    exports.write_xlsx([["N"], *([number] for number in range(count))], file, "Libro diario de todas las sedes")
    assert [[value for (value,) in sheet.values] for sheet in load_workbook(file)] == [["N", *each] for each in sheets]


def test_csv_disarms_formulas_and_keeps_zeros_and_signs():
    file = io.BytesIO()
    exports.write_csv(ROWS, file)
    assert file.getvalue().decode() == "\ufeffNombre,DNI,Monto,Fecha\r\n'=1+1,01234567,-1234.50,2026-03-02\r\n"


def test_pages_of_equal_rows_repeat_none_and_lose_none(branches):
    listed = [code for page in (1, 2) for code in codes(branches(sort="address", page=page))]
    assert sorted(listed) == list(Branch.objects.values_list("code", flat=True))


@pytest.mark.parametrize("query", [{"page": "0"}, {"page": "99"}, {"page": "9" * 30}, {"page": "²"}, {"sort": "x\x00"}])
def test_an_odd_address_gives_the_first_page(branches, query):
    assert codes(branches(**query))[0] == "001"


def test_a_filter_that_finds_nothing_or_is_invalid_says_so(branches):
    assert "Nada coincide" in page_text(branches(q="%"))
    assert branches(q="\x00").context["filter"].errors


def test_an_export_has_every_filtered_row_in_order(branches):
    rows = csv_rows(branches(q="sede", sort="-code", export="csv", page=2))
    assert rows[:2] == [
        ["Código", "Nombre", "Dirección", "Personal", "Estado"],
        ["158", "Sede 158", "", "0", "Abierta"],
    ]
    assert len(rows) == 1 + PAGE_SIZE + 9
