from datetime import date
from decimal import Decimal

from django.template import Context, Template
from django.utils import translation
from django.utils.html import strip_tags

from formulas.explain.expressions import amount
from formulas.explain.rows import cell_steps
from formulas.explain.steps import step
from formulas.schedule import build_schedule
from tests.formulas.loans import terms_of

TERMS = terms_of(on=date(2027, 2, 15), charges=[{"code": "life", "basis": "fixed", "amount": "2"}])


def shown(steps, language="es"):
    template = Template('{% for each in steps %}{% step each "PEN" defined=defined %}{% endfor %}')
    with translation.override(language):
        return template.render(Context({"steps": steps, "defined": set()}))


def cell(column, **options):
    return cell_steps(TERMS, build_schedule(TERMS).rows, 0, column, **options)


def test_a_step_shows_its_formula_terms_values_and_result_in_either_language():
    spanish = shown(cell("interest"))
    assert "10,000.00 × [(1 + 40.00%)<sup>28/360</sup> − 1] = " in spanish
    assert "S/\u00a0265.16" in spanish
    assert "TEA:&nbsp;Tasa efectiva anual" in strip_tags(spanish)
    assert "TEA:&nbsp;Effective annual rate" in strip_tags(shown(cell("interest"), "en"))


def test_a_formula_is_defined_once_in_a_document():
    assert shown(cell("interest") * 2).count("Tasa efectiva anual") == 1


def test_a_charges_name_stays_text():
    assert "&lt;b&gt;5%s" in shown(cell("charges", names={"life": "<b>5%s"}))


def test_brackets_keep_the_order_of_operations():
    a, b, c = (amount(symbol, symbol, Decimal(value)) for symbol, value in zip("abc", (9, 4, -1), strict=True))
    assert "9.00 − [4.00 + (−1.00)] =" in shown([step("x", amount("x", "x", Decimal(6)), a - (b + c))])
