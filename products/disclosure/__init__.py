"""The formula disclosure, "Fórmulas y ejemplos": every figure in it comes from the tariff and the engine's steps."""

from core.documents.pdf import document_html
from formulas.money import ITF_STEP, SMALLEST_COIN
from formulas.rates import YEAR_DAYS
from products.disclosure.loans import loan_document
from products.disclosure.savings import savings_document
from products.models import TariffVersion


def disclosure_html(version: TariffVersion) -> str:
    """It works for a draft too, which is marked as one."""
    if version.product.is_savings:
        template, context = savings_document(version)
    else:
        template, context = loan_document(version)
    common = {
        "version": version,
        "product": version.product,
        "currency": version.typical.currency,
        "defined": set(),
        "year_days": YEAR_DAYS,
        "itf_step": ITF_STEP,
        "smallest_coin": SMALLEST_COIN,
    }
    return document_html(template, common | context)
