"""The formula disclosure of savings, read as a holder with a calculator would."""

import io
import random
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from pypdf import PdfReader

from core.documents.pdf import html_to_pdf
from products.conditions import SavingsRate, TypicalMovement
from products.tariffs.printing import disclosure_html
from tests.products.test_loan_disclosure import follows, text_of, version_of, worked_lines
from tests.support import pdf_text

pytestmark = pytest.mark.usefixtures("institution")
PUBLISHED = {
    "orden-de-pago": ["14 2,000.00 0.0078", "16 1,200.00 0.0053 0.0131"],
    "ahorro-programado": [
        *("181 19.42", "150 16.07", "122 13.05", "91 9.72", "61 6.50", "30 3.19"),
        *("Total 6,000.00 67.96", "6,067.96"),
    ],
    "retiro-programado": [
        *("16.50 5,000.00", "13.86 4,650.00", "14.19 4,300.00", "12.61 3,950.00", "11.88 3,600.00", "10.38 3,250.00"),
        "Total 5,000.00 1,750.00 79.42",
    ],
}


def at_rate(version, tea, **changes):
    return replace(version.savings, rates=(SavingsRate(currency="PEN", tea=Decimal(tea)),), **changes)


@pytest.mark.parametrize("code", PUBLISHED)
def test_a_demo_products_pdf_shows_its_published_figures(code):
    text = pdf_text(html_to_pdf(disclosure_html(version_of(code))))
    assert [figures for figures in PUBLISHED[code] if figures not in text] == []


@pytest.mark.parametrize("code", PUBLISHED)
def test_every_figure_follows_a_change_of_rate(code):
    version = version_of(code)
    version.fill(replace(version.savings, itf=False), version.typical)  # The ITF is the one figure that would stay.
    before = {result for _working, result, _note in worked_lines(disclosure_html(version))}
    version.fill(at_rate(version, "5.25"), version.typical)
    document = disclosure_html(version)
    assert len(before) > 3
    assert before.isdisjoint(result for _working, result, _note in worked_lines(document))
    assert [figures for figures in PUBLISHED[code] if figures in text_of(document)] == []
    assert "TEA 5.25% y TREA 5.25%" in text_of(document)


@pytest.mark.parametrize("code", PUBLISHED)
def test_the_printed_values_of_a_random_tariff_give_the_printed_results(code):
    rng, version, start = random.Random(code), version_of(code), date(2028, 1, 25)
    for _tariff in range(10):
        tea, interest = Decimal(rng.randint(0, 1500)).scaleb(-2), rng.choice(["capitalised", "paid_out"])
        first = rng.randint(100, 10 ** rng.randint(3, 9))
        cents = {start + timedelta(rng.randint(1, 40)): rng.randint(-first // 5, first) or 1 for _ in range(3)}
        movements = [TypicalMovement(on=on, amount=Decimal(n).scaleb(-2)) for on, n in {start: first, **cents}.items()]
        typical = replace(version.typical, movements=tuple(movements), as_of=start + timedelta(rng.randint(2, 90)))
        version.fill(at_rate(version, tea, interest=interest, itf=rng.random() < 0.5), typical)
        lines = list(worked_lines(disclosure_html(version)))
        assert len(lines) > 3
        assert [line for line in lines if not follows(*line)] == []


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("ahorro-libre", "gana S/ 2.67 de intereses y paga S/ 3.00 de comisiones."),
        ("ahorro-libre", "MF = 1,000.00 × (1 + 0.004135811%)360"),
        ("retiro-programado", "supone que los intereses pagados se reinvierten"),
        ("retiro-programado", "Los retiros programados no lo pagan."),
    ],
)
def test_the_prose_leaves_out_no_cost_and_claims_none_that_is_not_charged(code, said):
    assert said in text_of(disclosure_html(version_of(code)))


def test_the_first_section_starts_below_the_list_of_contents():
    heights = {}

    def note_height(text, matrix, place, *font):
        for words in ("Notas y base legal", "Rige para todas"):
            if words in text:
                heights[words] = matrix[5] + matrix[3] * place[5]

    paper = PdfReader(io.BytesIO(html_to_pdf(disclosure_html(version_of("orden-de-pago")))))
    paper.pages[0].extract_text(visitor_text=note_height)
    assert heights["Notas y base legal"] - heights["Rige para todas"] > 30
