"""A version's disclosure as HTML, for paper and for the web."""

from typing import Any

import segno
from django.conf import settings
from django.urls import reverse

from core.documents import pdf
from core.models import Institution
from formulas.money import ITF_STEP, SMALLEST_COIN
from formulas.rates import YEAR_DAYS
from products.kinds import kind_of
from products.models import TariffVersion

# Of a step's table on paper, in the main example and in a lesser one. The web page has them all.
_LINES = {"most_lines": 36, "few_lines": 6}


def _public_address(institution: Institution) -> str:
    """The administrator's, or else the first name that the server answers to."""
    if institution.public_address:
        return institution.public_address.rstrip("/")
    host = next((name.lstrip(".") for name in settings.ALLOWED_HOSTS if name != "*"), "localhost")
    return f"{'https' if settings.SECURE_SSL_REDIRECT else 'http'}://{host}"


def disclosure_parts(version: TariffVersion) -> tuple[str, dict[str, Any]]:
    """The template and its context. It still needs a `layout` to extend."""
    template, context = kind_of(version.product).document(version)
    common = {
        "version": version,
        "product": version.product,
        "currency": version.typical.currency,
        "defined": set(),
        "most_lines": 0,
        "few_lines": 0,
        "year_days": YEAR_DAYS,
        "itf_step": ITF_STEP,
        "smallest_coin": SMALLEST_COIN,
    }
    return template, common | context


def disclosure_html(version: TariffVersion, *, edition: int = 1) -> str:
    """For paper. It works for a draft too, which is marked as one."""
    template, context = disclosure_parts(version)
    context |= {"layout": "products/disclosure/paper.html", "on_paper": True, "edition": edition, **_LINES}
    institution = Institution.current()
    if institution.has_public_pages and version.pk:
        address = _public_address(institution) + reverse("products:public_standing", args=[version.pk])
        context |= {"standing_url": address, "qr": segno.make(address).svg_data_uri(border=0)}
    return pdf.document_html(template, context)
