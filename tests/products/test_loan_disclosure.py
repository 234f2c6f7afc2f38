"""The formula disclosure of loans and groups, read as a client with a calculator would."""

import html
import io
import random
import re
from dataclasses import replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest
from django.utils.html import strip_tags
from pypdf import PdfReader

from core.documents.pdf import html_to_pdf
from formulas.terms import Charge
from products.catalogue.entry import band
from products.conditions import Frequency, ListedCharge, LoanConditions, TypicalLoan
from products.models import Product, TariffVersion
from products.tariffs.printing import disclosure_html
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
        line = formula.partition('<span class="step-aside">')[0]
        *_, working, result = re.split(" [=≈] ", line)
        if "<var>" not in working and "suma" not in line and "…" not in line:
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


def test_a_group_product_shows_its_sums_and_late_rules_by_date():
    text = text_of(disclosure_html(version_of("grupal", 4)))
    assert "13 integrantes, todas con ese monto y esa TEA: en total toman S/ 13,000.00" in text
    assert "ΣF = suma de la columna F = 8.8215" in text
    assert "1,833.00 0.00 1,803.10 8 22/02/2023 14 1,803.10 44.72 13.00 1,860.82" in text
    assert "01/01/2015 No aplica No aplica No aplica 01/07/2021 Sí 12.51% 11.78912% 01/05/2022" in text
    assert "dejan un saldo de S/ 893.28. Una cuota en la que no cambia el mes no paga ni el mínimo." in text
    assert "× 0.545% ×" in text
    assert "TDM = (1 + 13.18%)1/360 − 1 = 0.03439738%" in text
    assert "13 × 0.39 = S/ 5.07" in text
    assert "como máximo el 15% de la tasa máxima" in text
    assert "era 87.91% en soles, y el tope de la moratoria, 13.1865%" in text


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

    # What stays does not depend on the rate: the ITF, the first premium, and the daily moratory rate.
    assert results(before) & results(after) == {"0.00", "0.10", "0.20", "0.25", "4.50", "0.03333333%"}
    assert "40.00%" not in text_of(after).partition("Rosa toma")[2]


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


@pytest.mark.parametrize(("code", "number"), [("taxi-empresa", 1), ("cooperativo", 1), ("mi-casita", 1), ("grupal", 4)])
def test_the_longest_disclosures_keep_to_their_pages_and_start_with_the_clients_questions(code, number):
    version = version_of(code, number)
    pages = PdfReader(io.BytesIO(html_to_pdf(disclosure_html(version)))).pages
    assert len(pages) <= (10 if version.product.is_group else 8)
    first = " ".join(pages[0].extract_text().split())
    for words in ("clienta imaginaria", "¿Cuánto recibe?", "¿Cuánto paga?", "¿Y si se atrasa?", "¿Y si paga antes?"):
        assert words in first


def test_a_formula_is_stated_once_and_an_instalment_has_one_interest():
    document = disclosure_html(version_of("taxi-empresa"))
    text, stated = text_of(document), re.findall(r'<p class="formula">(.*?)</p>', document)
    assert len(stated) == len(set(stated)) > 15
    assert text.count("14,700.00 × 3.75%") == 1
    assert "− 1] − 0.01 = S/ 429.58" in text
    assert text.count("429.59") == text.count("La fórmula da 429.59") == 1
    assert "vehículo de US$ 12,200.00" in text
    assert "derecho de emisión de US$ 16.54" in text
    for machine_words in ("969.5434", "G2 = PM PM", "TMD = t", "Un día", "en la moneda del crédito"):
        assert machine_words not in text


@pytest.mark.parametrize("code", ["convenio", "emprendedor", "cooperativo", "taxi-empresa", "super-mujer"])
def test_a_figure_used_with_more_decimals_was_given_with_them_before(code):
    document = disclosure_html(version_of(code))
    text = text_of(document)
    for working, _result, _note in worked_lines(document):
        for figure in re.findall(r"\d[\d,]*\.\d{4,}", strip_tags(working)):
            assert text.count(figure) > 1, figure


CUT_RULES = {
    "installment": ("lleva el periodo entero de seguro;", "De seguro se cobra solo la parte", "30.00", "15.00"),
    "daily": ("Por seguro se cobran los días transcurridos", "se cobran los días transcurridos", "14.00", "14.00"),
    "monthly": ("Por seguro se cobra un mes entero, si el mes cambió", "si el mes cambió", "30.00", "30.00"),
}


@pytest.mark.parametrize("period", CUT_RULES)
def test_the_prose_on_paying_early_follows_the_charge_as_the_figures_do(period):
    version = make_product(frequency=28).versions.get()
    charge = ListedCharge(charge=Charge("seguro", "fixed", amount=Decimal(30), period=period), name="Seguro")
    typical = replace(version.typical_loan, disbursed_on=date(2026, 1, 25), first_due_on=None, prepayment_installment=1)
    version.fill(replace(version.loan, charges=(charge,), skip=()), typical)
    prepaying, paying_off = text_of(disclosure_html(version)).split("Pago anticipado total")[-2:]
    on_prepayment, on_payoff, borne, prorated = CUT_RULES[period]
    assert on_prepayment in prepaying
    assert on_payoff in paying_off
    midway = prepaying.partition("Entre dos fechas de vencimiento")[2]
    assert "el 08/02/2026 paga" in midway
    assert (
        "reemplaza a su cuota 1, del 22/02/2026: la siguiente vence el 22/03/2026, con el interés de 42 días" in midway
    )
    assert re.search(rf"A = [\d,.]+ − [\d,.]+ − {borne} =", midway)
    assert re.search(rf"P = [\d,.]+ \+ [\d,.]+ \+ {prorated} =", paying_off.partition("Si en cambio")[2])


def test_a_fixed_charge_is_stated_in_each_currency():
    version = make_product().versions.get()
    fee = ListedCharge(charge=Charge("envio", "fixed", amount=Decimal(10)), name="Envío de estado de cuenta")
    version.fill(replace(version.loan, charges=(fee,)), version.typical_loan)
    assert "S/ 10.00 o US$ 10.00, en cada cuota" in text_of(disclosure_html(version))


@pytest.mark.parametrize(
    ("code", "said", "unsaid"),
    [
        ("maxigas", "S/ 172.88 de seguros.", "de seguros y comisiones."),
        ("emprendedor", "Por elección suya, incluye seguro de desgravamen.", "12 cuotas cada mes"),
        ("super-mujer", "cuesta S/ 141.39 en intereses, frente", "y los cargos que no cambian"),
        ("taxi-empresa", "El valor asegurado es su suma: US$ 14,700.00", "Por elección suya"),
        ("agricola", "supera 2 veces la cuota en curso", "supera 2 cuotas"),
        ("taxi-empresa", "cada cuota se divide entre (1 + TCEA)n/360", "No incluye impuestos"),
        ("emprendedor", "S/ 4,409.85, más el ITF", "Es obligatorio"),
        ("taxi-empresa", "El resto, 303.24,", "303.23"),
    ],
)
def test_the_prose_names_only_what_the_loan_bears_and_follows_from_its_printed_figures(code, said, unsaid):
    text = text_of(disclosure_html(version_of(code)))
    assert said in text
    assert unsaid not in text
