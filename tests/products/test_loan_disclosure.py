"""The formula disclosure of loans and groups, read as a client with a calculator would."""

import html
import random
import re
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest
from django.utils.html import strip_tags

from core.documents.pdf import html_to_pdf
from products.catalogue.entry import band
from products.conditions import Frequency, ListedCharge, LoanConditions, TypicalLoan
from products.models import Product, TariffVersion
from products.tariffs.library import disclosure_html
from tests.formulas.loans import example
from tests.formulas.random_loans import plain_terms, random_terms
from tests.products.builders import CONVENTIONS, catalogue_product, make_product
from tests.support import pdf_text

pytestmark = pytest.mark.usefixtures("institution")
AS_PYTHON = {
    '<span class="fraction"><span>': "((",
    '</span><span class="slash"> / </span><span>': ")/(",
    "</span></span>": "))",
    "<sup>": "**(",
    "</sup>": ")",
    ",": "",
    ";&ensp;": ",",
    **dict(zip("[]×−áí", "()*-ai", strict=True)),
}


def text_of(document):
    body = document.partition("<body")[2]
    return " ".join(html.unescape(strip_tags(re.sub(r"<(td|th|strong)\b", r" <\1", body))).split())


def printed(figure):
    return f"{Decimal(figure):,}"


def version_of(code, number=1):
    return catalogue_product(code).versions.get(number=number)


def draft(terms, kind="loan", **typical):
    tariff = terms.tariff
    product = Product.objects.get_or_create(code=kind, name=kind, kind=kind, credit_type="micro")[0]
    version = TariffVersion(product=product, number=1, effective_from=terms.disbursed_on)
    conditions = LoanConditions(
        bands=(band("0.01", "100000.00", tariff.tea, "0", "1000"),),
        frequencies=(Frequency(every=tariff.frequency),),
        charges=tuple(ListedCharge(charge=charge, name=charge.code) for charge in tariff.charges),
        most_interest_only=2,
        allows_double=kind == "loan",
        allows_plan=kind == "loan",
        **{name: getattr(tariff, name) for name in CONVENTIONS},
    )
    loan = {
        name: getattr(terms, name)
        for name in (
            "amount",
            "currency",
            "installments",
            "disbursed_on",
            "first_due_on",
            "interest_only",
            "double_in",
            "plan",
        )
    }
    vehicle = {"vehicle_price": Decimal("3000.00"), "exchange_rate": Decimal("3.412")}
    version.fill(conditions, TypicalLoan(**loan, **vehicle, **typical))
    return version


def worked_lines(document):
    """Each line of substituted values, with its result and the note under it."""
    line = r'<p class="formula working"> ?(.*?) ?</p> ?(?:<p class="step-note">(.*?)</p>)?'
    found = re.findall(line, re.sub(r"[ \n]+", " ", document))
    assert found
    for formula, note in found:
        *_, working, result = re.split(" [=≈] ", formula.partition('<span class="step-aside">')[0])
        if "<var>" not in working and "suma" not in working:
            yield working, re.search(r"[\d,.]+%?", strip_tags(result).replace("S/", ""))[0], note


def calculator(working):
    for printed_form, python in AS_PYTHON.items():
        working = working.replace(printed_form, python)
    working = re.sub(r"([\d.]+)%", r"(\1/100)", working)
    assert re.fullmatch(r"([\d.+\-*/(), ]|max|min)+", working)
    with localcontext(prec=50):
        return eval(re.sub(r"[\d.]+", r"D('\g<0>')", working), {"D": Decimal}).quantize(Decimal("1e-20"))


def follows(working, result, note):
    got, figure = calculator(working), Decimal(result.replace(",", "").rstrip("%"))
    if multiple := re.search(r"redondea (hacia abajo|hacia arriba|al) .*?múltiplo de (\d\.\d\d)", note):
        mode = {"hacia abajo": "ROUND_FLOOR", "hacia arriba": "ROUND_CEILING", "al": ROUND_HALF_UP}[multiple[1]]
        return (got / Decimal(multiple[2])).to_integral_value(mode) * Decimal(multiple[2]) == figure
    return (got * 100 if "%" in result else got).quantize(figure, ROUND_HALF_UP) == figure


@pytest.mark.parametrize(
    ("code", "number", "case", "figures"),
    [
        ("convenio", 1, "convenio", "507.82 3.06 2.51 520.70"),
        ("maxigas", 1, "maxigas", "2.39 0.74"),
        ("mi-casita", 1, "mi-casita", "14.57 11.21 460.46"),
        ("taxi-empresa", 1, "taxi-empresa", "172.31 45.84 17.50 1,292.11"),
        ("super-mujer", 1, "super-mujer", "137.00"),
        ("grupal", 4, "grupal-group", "5.3972% 1,244.77 141.1053 141.25 2.44 0.39 143.83 12.38306% 511.51 911.51"),
    ],
)
def test_a_demo_product_shows_its_published_figures(code, number, case, figures):
    document, expected = disclosure_html(version_of(code, number)), example(case)["expected"]
    results = set(re.findall(r'step-result">(?:S/\s)?(.*?)<', document))
    assert {*figures.split(), f"{expected['tcea']}%"} <= results
    text = text_of(document)
    for row in expected["rows"]:
        day = "/".join(reversed(row["due_on"].split("-")))
        figures = {printed(row[column]) for column in ("total", "principal", "interest") if column in row}
        figures |= set(map(printed, row.get("charges", {}).values()))
        assert any(figures <= set(line.split()) for line in re.findall(rf"{day} \d+((?: [\d,]+\.\d\d)+)", text))
    assert all(follows(*line) for line in worked_lines(document))


def test_a_group_product_shows_its_roster_sums_and_late_rules_by_date():
    text = text_of(disclosure_html(version_of("grupal", 4)))
    assert "Integrante 13 1,000.00 87.91% 141.00 Grupo 13,000.00 1,833.00" in text
    assert "ΣF = suma de la columna F = 8.8215" in text
    assert "1,833.00 0.00 1,803.10 8 22/02/2023 14 1,803.10 44.72 13.00 1,860.82" in text
    assert "01/01/2015 No aplica No aplica No aplica 01/07/2021 Sí 12.51% 11.78912% 01/05/2022" in text
    assert "× 0.545% ×" in text


def test_what_a_tariff_does_not_charge_says_so():
    text = text_of(disclosure_html(version_of("super-mujer")))
    for name in ("Seguros y comisiones", "Interés compensatorio vencido", "Interés moratorio"):
        assert f"{name}: No aplica." in text


def test_every_figure_follows_a_change_of_rate():
    version = version_of("emprendedor")
    before = disclosure_html(version)
    version.fill(version.loan, replace(version.typical_loan, tea=Decimal("47.30")))
    after = disclosure_html(version)

    def results(document):
        return {result for _working, result, _note in worked_lines(document)}

    # What stays does not depend on the rate: the ITF, the first premium, the prepayment, and a whole or empty balance.
    assert results(before) & results(after) == {"0.00", "0.10", "0.20", "0.25", "4.50", "2,000.00", "5,000.00"}
    assert "40.00%" not in text_of(after).partition("Operación típica Todos")[2]


@pytest.mark.parametrize("seed", range(30))
def test_the_printed_values_of_a_random_tariff_give_the_printed_results(seed):
    rng = random.Random(seed)
    terms = random_terms(rng, most_installments=8)
    typical = {"late_installment": rng.randint(1, 8), "late_days": rng.randint(1, 90), "members": rng.randint(2, 5)}
    lines = list(worked_lines(disclosure_html(draft(terms, rng.choice(["loan", "group"]), **typical))))
    assert len(lines) > 15
    assert [line for line in lines if not follows(*line)] == []


def test_a_draft_is_marked_and_its_pdf_keeps_names_as_text_and_formulas_searchable():
    terms = replace(plain_terms(random.Random(0)), installments=1, first_due_on=None)
    version = draft(replace(terms, tariff=replace(terms.tariff, charges=())))
    version.notes = "<i>Nota</i> & más"
    text = pdf_text(html_to_pdf(disclosure_html(version)))
    assert all(words in text for words in ("Borrador", "<i>Nota</i> & más", "Valor futuro", "Base legal"))


def test_a_daily_loan_has_no_payoff_between_due_dates_and_says_that_dates_push_each_other():
    text = text_of(disclosure_html(make_product(frequency=1, skip=["sunday"]).versions.get()))
    assert set(re.findall(r"Total del crédito (\S+)", text)) == {"10,000.00"}
    assert "Entre dos fechas" not in text
    assert "si coincide con otra cuota, esa también se corre" in text


def test_a_tariff_of_one_instalment_in_dollars_states_no_range_and_no_cash_rounding():
    version = make_product().versions.get()
    conditions = replace(version.loan, bands=version.loan.bands[1:], max_installments=1)
    version.fill(conditions, replace(version.typical_loan, currency="USD", installments=1))
    text = text_of(disclosure_html(version))
    assert "Cuotas 1, cada mes" in text
    assert "Efectivo." not in text
