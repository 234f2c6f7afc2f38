import json
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.urls import reverse

from formulas.money import cents
from products.pricing.offers import typical_offer
from tests.products.builders import catalogue_product
from tests.products.pages import fields_of, send
from tests.support import page_text

CASE = Path(__file__).parents[1] / "formulas/examples/published/maxigas.json"
HEADINGS = [
    "Cuota",
    "Fecha de pago",
    "Días",
    "Amortización",
    "Interés",
    "Desgravamen",
    "Seg. multirriesgo",
    "Total",
    "Saldo capital",
]


@pytest.fixture
def maxigas(institution):
    return catalogue_product("maxigas").versions.get()


@pytest.fixture
def check(maxigas, compliance, client_of):
    address, client = f"{reverse('products:check_sheet')}?version={maxigas.pk}", client_of(compliance)
    return lambda sheet, **changes: send(client, address, {"sheet": sheet, **changes})


@pytest.fixture
def true_rows(maxigas):
    """As a spreadsheet has them: principal and interest are rounded only for show."""
    return [
        [
            number,
            row.due_on,
            row.days,
            cents(row.unrounded.principal),
            cents(row.unrounded.interest),
            *charges,
            row.total,
            row.balance,
        ]
        for number, row, charges in typical_offer(maxigas).table.lines
    ]


@pytest.fixture
def published(true_rows):
    """From row 15 the sheet prints multirriesgo 0.47, and adds that into its instalment."""
    rows = []
    for true, printed in zip(true_rows, json.loads(CASE.read_text(encoding="utf-8"))["expected"]["rows"], strict=True):
        charges = {"multirriesgo": "0.47"} | printed["charges"]
        total = printed.get("total", true[7] - true[6] + Decimal("0.47"))
        amounts = (
            *printed["computed"].values(),
            charges["desgravamen"],
            charges["multirriesgo"],
            total,
            printed["balance"],
        )
        rows.append([true[0], date.fromisoformat(printed["due_on"]), printed["days"], *map(Decimal, amounts)])
    return rows


def pasted(rows, separator="\t"):
    def shown(cell):
        return (
            f"{cell:%d/%m/%Y}" if isinstance(cell, date) else f"{cell:,.2f}" if isinstance(cell, Decimal) else str(cell)
        )

    return "\r\n".join(separator.join(map(shown, row)) for row in rows)


def marked(response):
    comparison = response.context["comparison"]
    return {
        (line.number, column.figure.key)
        for line in comparison.lines
        for cell, column in zip(line.cells, comparison.columns, strict=True)
        if cell.expected
    }


MISPRINTS = {(number, key) for number in range(15, 25) for key in ("charge:multirriesgo", "total")}


def test_maxigas_as_published_shows_its_misprints_and_the_true_tcea(check, published):
    response = check(pasted([HEADINGS, *published]), stated_tcea="28.68")
    text = page_text(response)

    assert marked(response) == MISPRINTS
    assert "Seguro multirriesgo: filas 15–24" in text
    assert "0.47 5.32" in text
    assert "Declara una TCEA de 28.68%; la verdadera es 29.20%" in text
    assert "Sus propias cuotas dan 28.68%" in text


def with_decimal_commas(text):
    return text.translate(str.maketrans(",.", ".,"))


LAYOUTS = {
    "no headings": pasted,
    "text of a PDF": lambda rows: (
        f"Monto: S/ 4,600.00\n{pasted([HEADINGS, [0, date(2014, 2, 19), '4,600.00'], *rows], ' ')}\n2"
    ),
    "semicolons": lambda rows: with_decimal_commas(pasted([HEADINGS, *rows], ";")),
    "commas": lambda rows: pasted([HEADINGS, *rows]).replace(",", "").replace("\t", ","),
    "other order": lambda rows: pasted(row[::-1] for row in [HEADINGS, *rows]),
    "symbols": lambda rows: re.sub(r"\t([\d,]+\.\d\d)", r"\t S/. \1 ", pasted(rows)),
    "month names": lambda rows: pasted([row[0], f"{row[1]:%d-%b-%y}", *row[2:]] for row in rows),
    "row zero": lambda rows: pasted([HEADINGS, [0, *[""] * 7, "4,600.00"], *rows]),
    "only the end": lambda rows: pasted(rows[9:]),
    "dates alone": lambda rows: pasted(row[1:] for row in rows[9:]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_finds_the_same_cells(layout, check, published):
    response = check(LAYOUTS[layout](published))
    assert marked(response) == MISPRINTS
    assert response.context["comparison"].skipped_columns == []


def test_a_true_sheet_agrees_and_its_tcea_is_read_from_the_text(check, true_rows):
    text = page_text(check(f"{pasted([HEADINGS, *true_rows])}\nTCEA: 29.20 %"))
    assert "Todas las celdas comparadas coinciden" in text
    assert "TCEA que declara la hoja 29.20%" in text


def test_a_cent_a_date_a_word_and_a_total_are_marked(check, true_rows):
    true_rows[0][7] += Decimal("0.01")
    true_rows[1][1] = date(2014, 4, 21)
    true_rows[2][4] = "<i>#REF!</i>"
    response = check(pasted([HEADINGS, *true_rows, ["Total", "", "", "4,601.00"]]))

    assert marked(response) == {(1, "total"), (2, "due_on"), (3, "interest")}
    assert response.text.count("differs by-a-cent") == 1
    assert "4,601.00 4,600.00" in page_text(response)
    assert "<i>" not in response.text


def test_rows_and_columns_that_are_not_compared_are_named(check, true_rows):
    rows = [[*row, "7.77"] for row in (*true_rows[:4], *true_rows[6:], [25, *true_rows[-1][1:]])]
    text = page_text(check(pasted([[*HEADINGS, "Portes"], *rows])))
    assert "Cuotas que no están en la hoja: 5–6" in text
    assert "Columnas que no se compararon: Portes" in text
    assert "después de la última cuota: 1" in text


def test_the_person_can_say_what_a_column_is(check, published):
    response = check(pasted(published), **{"column-6": "ignore", "column-7": "bare"})
    assert {key for _number, key in marked(response)} == {"bare"}


@pytest.mark.parametrize(
    "sheet", ["", "hola\nmundo", "1\t" * 50, "1\n" * 1300, "99\t1.00\n100\t2.00", ',,"' + "x" * 140_000], ids=len
)
def test_what_is_not_a_schedule_is_refused_and_kept(sheet, check):
    response = check(sheet)
    assert response.context["form"].errors.keys() == {"sheet"}
    assert fields_of(response)["sheet"] == sheet


def test_filling_in_the_typical_operation_keeps_what_was_pasted(check):
    fields = fields_of(check("1\t2", amount="1", typical=""))
    assert (fields["amount"], fields["disbursed_on"], fields["sheet"]) == ("4,600.00", "19/02/2014", "1\t2")
