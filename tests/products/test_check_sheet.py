import json
import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.urls import reverse

from formulas.group import sum_rows
from formulas.money import cents
from products.pricing.offers import Pricer, typical_offer, typical_request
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
    assert "Filas que no están en la hoja: 5–6" in text
    assert "Columnas que no se compararon: Portes" in text
    assert "Filas que sobran al final: 1" in text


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


@pytest.fixture
def check_under(institution, compliance, client_of):
    def check(version, sheet, route="products:check_sheet", **changes):
        return send(client_of(compliance), f"{reverse(route)}?version={version.pk}", {"sheet": sheet, **changes})

    return check


def table_of(rows):
    columns = ("due_on", "days", "principal", "interest", "charges_total", "total", "balance")
    return pasted([[number, *(getattr(row, name) for name in columns)] for number, row in enumerate(rows, 1)])


def test_a_group_table_is_checked_against_its_members_amounts(check_under):
    version = catalogue_product("grupal").versions.get(number=4)
    member = typical_offer(version).schedule.rows
    published = table_of(sum_rows([member] * 13))
    assert "1,471.21" in published
    checked = check_under(version, published, stated_tcea="103.30").context["comparison"]
    assert (checked.agrees, len(checked.cells), checked.implied_tcea) == (True, 64, Decimal("103.30"))
    assert "con el crédito de una integrante" in page_text(check_under(version, table_of(member)))
    assert "indique los montos" in page_text(check_under(version, published, members="", amount="13000"))
    assert marked(check_under(version, published.replace("1,471.21", "1,471.12"))) == {(1, "principal")}

    other = Pricer().price(replace(typical_request(version), amount=Decimal("2500.50"), tea=Decimal(80))).schedule.rows
    unequal = table_of(sum_rows([member, member, other]))
    assert check_under(version, unequal, amount="", members="2x1000\n\nS/ 2,500.50 80%").context["comparison"].agrees
    assert "Línea 2:" in page_text(check_under(version, unequal, members="1000\nmil"))


SAVINGS_TABLES = {
    "orden-de-pago": ("Saldo;Días;Interés\n2,000.00;14;0.0078\n1,200.00;16;0.0053", "0.0053", "0.0058", 2),
    "retiro-programado": (
        "Mes;Días;Retiro;Saldo;Interés\nEnero;31;0;5,000.00;16.50\nFebrero;28;-350.00;4,650.00;13.86\n"
        "Marzo;31;-350.00;4,300.00;14.19\nAbril;30;350;3,950.00;12.61\nMayo;31;350;3,600.00;11.88\n"
        "Junio;30;350;3,250.00;10.38\nTotal;181;1,750.00;;79.42",
        "14.19",
        "14.91",
        3,
    ),
    "ahorro-programado": (
        "01/01/2025 1,000.00 181 19.42\n01/02/2025 1,000.00 150 16.07\n01/03/2025 1,000.00 122 13.05\n"
        "01/04/2025 1,000.00 91 9.72\n01/05/2025 1,000.00 61 6.50\n01/06/2025 1,000.00 30 3.19",
        "9.72",
        "9.27",
        4,
    ),
}


@pytest.mark.parametrize("code", SAVINGS_TABLES)
def test_a_savings_table_is_checked_by_balance_by_month_or_by_deposit(code, check_under):
    version, route = catalogue_product(code).versions.get(), "products:check_savings_sheet"
    table, right, wrong, row = SAVINGS_TABLES[code]
    assert check_under(version, table, route).context["comparison"].agrees
    assert marked(check_under(version, table.replace(right, wrong), route)) == {(row, "interest")}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"movements": "01/06/2025 100\n15/06/2025"}, "Línea 2:"),
        ({"movements": "01/06/2025 100\n15/06/2025 -200"}, "sobregirada"),
        ({"as_of": "01/01/2025"}, "posterior a los movimientos"),
        ({"sheet": "hola"}, "No se encontr"),
    ],
)
def test_a_savings_check_explains_what_it_cannot_take(changes, message, check_under):
    version = catalogue_product("orden-de-pago").versions.get()
    sheet = changes.pop("sheet", SAVINGS_TABLES["orden-de-pago"][0])
    response = check_under(version, sheet, "products:check_savings_sheet", **changes)
    assert message in " ".join(text for texts in response.context["form"].errors.values() for text in texts)
