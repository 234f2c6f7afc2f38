"""Find my conventions."""

import random

import pytest
from django.urls import reverse

from formulas.cases import simulate
from formulas.cases.output import row_output
from formulas.schedule import build_schedule
from formulas.terms import LoanTerms, Tariff
from products.models import Product
from products.pricing.offers import typical_offer
from products.sheets.finding import find_conventions
from products.sheets.reading import read_sheet
from tests.formulas.loans import EXAMPLES, example
from tests.formulas.random_loans import random_terms
from tests.support import page_text

PAGE = "/productos/encontrar-convenciones/"
LOAN_CASES = [
    path.stem
    for path in sorted(EXAMPLES.rglob("*.json"))
    if (case := example(path.stem)).get("kind") == "loan" and not case.keys() & {"rows", "level"}
]


def pasted(rows):
    """`rows` are those of a case file's output."""
    headings = ["N", "Fecha", "Capital", "Interés", *rows[0]["charges"], "Cuota", "ITF", "Saldo"]
    lines = [
        [
            str(number),
            row["due_on"],
            row["principal"],
            row["interest"],
            *row["charges"].values(),
            row["total"],
            row["itf"],
            row["balance"],
        ]
        for number, row in enumerate(rows, start=1)
    ]
    return "\n".join(map("\t".join, [headings, *lines]))


def sent_for(name):
    case = {key: value for key, value in example(name).items() if key not in ("payments", "as_of")}
    unit = "tem" if "tem" in case["tariff"] else "tea"
    fields = {key: case[key] for key in ("amount", "currency", "disbursed_on")}
    return fields | {"rate": case["tariff"][unit][:8], "unit": unit, "sheet": pasted(simulate(case)["rows"])}


@pytest.mark.parametrize("name", LOAN_CASES)
def test_each_example_starts_a_tariff_that_gives_its_schedule(administrator, client_of, name):
    sent = sent_for(name)
    started = client_of(administrator).post(PAGE, sent | {"start": "0", "name": "Hallado", "credit_type": "micro"})
    draft = Product.objects.get().versions.get()
    assert started.url == reverse("products:edit_version", args=[draft.pk])
    found = [row_output(row) for row in typical_offer(draft).schedule.rows]
    figures = [line.split("\t")[1:] for line in sent["sheet"].splitlines()[1:]]
    assert [line.split("\t")[1:] for line in pasted(found).splitlines()[1:]] == figures


def test_random_tariffs_are_found():
    exact = close = 0
    for seed in range(60):
        terms = random_terms(random.Random(seed))
        sheet = read_sheet(pasted(list(map(row_output, build_schedule(terms).rows))), terms.disbursed_on)
        like = LoanTerms(terms.amount, "PEN", terms.disbursed_on, 1, Tariff(terms.tariff.tea, "monthly"))
        findings = find_conventions(like, sheet)
        close += bool(findings)
        exact += bool(findings) and not findings[0].match.misses
    assert exact >= 52
    assert close >= 57


def test_it_says_when_it_only_comes_close_and_when_nothing_fits(administrator, client_of):
    client, sent = client_of(administrator), sent_for("equal-months")
    assert "dan este cronograma al céntimo" in page_text(client.post(PAGE, sent))
    assert "Celdas que difieren: 1" in page_text(
        client.post(PAGE, sent | {"sheet": sent["sheet"].replace("242.27", "242.28")})
    )
    assert "Ninguna configuración se acerca" in page_text(client.post(PAGE, sent | {"unit": "tea"}))
    assert "Ninguna columna suma el monto" in page_text(client.post(PAGE, sent | {"amount": "90,000"}))
    assert client.post(PAGE, sent | {"start": "0", "credit_type": "micro"}).context["form"].has_error("name")
    assert not Product.objects.exists()


@pytest.mark.parametrize("name", ["interest-only", "constant-principal"])
def test_a_charge_is_found_on_a_sheet_with_no_total(administrator, client_of, name):
    sent = sent_for(name)
    sheet = "\n".join(
        "\t".join(cells[:5] + cells[6:]) for cells in (line.split("\t") for line in sent["sheet"].splitlines())
    )
    text = page_text(client_of(administrator).post(PAGE, sent | {"sheet": sheet}))
    assert "dan este cronograma al céntimo" in text
    assert "0.10% del saldo" in text
