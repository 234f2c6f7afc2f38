"""What a charge is for, as far as its name tells."""

import re

from django.utils.translation import gettext_lazy as _, pgettext_lazy
from django_stubs_ext import StrOrPromise

from core.typed.text import fold

INSURANCE, FEE, THIRD_PARTY, TAX = "insurance", "fee", "third_party", "tax"
NATURES = {
    INSURANCE: pgettext_lazy("charge", "Insurance"),
    FEE: pgettext_lazy("charge", "The lender's fee"),
    THIRD_PARTY: pgettext_lazy("charge", "A third party's service"),
    TAX: pgettext_lazy("charge", "Tax"),
}
_INSURANCE = r"seguros?|desgravamen|primas?|polizas?|insurance"
_TAX = r"impuestos?|tributos?|igv|itf|tax"
_DISBURSEMENT = r"desembols\w*|disbursement"
_ASSESSMENT = r"evaluacion|(estudio|analisis|calificacion) (del? )?(credit|solicitud|riesgo)\w*|assessment"
# Res. SBS 3274-2017, Anexo 3.
_BANNED = {
    _DISBURSEMENT: _("the disbursement"),
    _ASSESSMENT: _("assessing the credit"),
    r"central(es)? de riesgos?|infocorp|equifax|sentinel|buro|bureau": _("checking a credit bureau"),
    r"pre ?pagos?|(pagos?|cancelacion) anticipad\w*|pre ?cancelacion|prepayment": _("paying early"),
    r"mora|moratori\w*|morosidad|atrasos?|retrasos?|tardio|penalidad\w*|multas?|late|penalty": _("paying late"),
    r"cobranzas?|collection": _("collecting a debt"),
    r"no adeudo": _("the first certificate of no debt"),
    r"inactiv\w*": _("keeping an inactive account"),
}


def _mentions(name: str, words: str) -> bool:
    return bool(re.search(rf"\b({words})\b", re.sub(r"[\W_]+", " ", fold(name))))


def suggested(name: str, *, is_covered: bool, in_tcea: bool) -> str:
    if is_covered or _mentions(name, _INSURANCE):
        return INSURANCE
    return TAX if names_a_tax(name) and not in_tcea else FEE


def names_a_tax(name: str) -> bool:
    return _mentions(name, _TAX) and not _mentions(name, rf"{_INSURANCE}|comision\w*|gastos?")


def is_credit_life(name: str) -> bool:
    return _mentions(name, "desgravamen|credit life")


def banned_purpose(name: str) -> StrOrPromise | None:
    """A premium may be paid at the disbursement, and a client's own policy may be assessed for a fee."""
    allowed = (_DISBURSEMENT, _ASSESSMENT) if _mentions(name, _INSURANCE) else ()
    return next((what for words, what in _BANNED.items() if words not in allowed and _mentions(name, words)), None)
