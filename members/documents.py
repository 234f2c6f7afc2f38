"""Peruvian identity documents: check one, and tell when two belong to the same holder."""

import re

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _, gettext_lazy
from stdnum import exceptions
from stdnum.pe import cui, ruc

FIRM_PREFIX = "20"
DNI_HOLDER_PREFIX = "10"


class DocumentType(models.TextChoices):
    DNI = "DNI", "DNI"
    RUC = "RUC", "RUC"
    CE = "CE", gettext_lazy("Foreigner's card")


def compact(number: str) -> str:
    """Without the spaces, dots and hyphens that people type."""
    return re.sub(r"[\s.\-]", "", number).upper()


def _refusal(message: str) -> ValidationError:
    return ValidationError({"document_number": message})


def _clean_dni(number: str) -> str:
    # The card prints a check character after the eight digits, and some people copy it.
    if re.fullmatch(r"[0-9]{8}[0-9A-K]", number):
        if not cui.is_valid(number):
            raise _refusal(_("A DNI has 8 digits. This has 9, and the last is not its check digit."))
        number = number[:8]
    if not re.fullmatch(r"[0-9]{8}", number):
        raise _refusal(_("A DNI has 8 digits and no letters. Include any zeros at the start."))
    if not number.strip("0"):
        raise _refusal(_("A document number cannot be all zeros."))
    return number


def _clean_ruc(number: str) -> str:
    if not re.fullmatch(r"[0-9]{11}", number):
        raise _refusal(_("A RUC has 11 digits and no letters."))
    try:
        ruc.validate(number)
    except exceptions.InvalidComponent:
        raise _refusal(_("A RUC starts with 10, 15, 17 or 20.")) from None
    except exceptions.ValidationError:
        raise _refusal(_("This RUC's check digit does not match. Look for a mistyped digit.")) from None
    if number.startswith(DNI_HOLDER_PREFIX):
        _clean_dni(ruc.to_dni(number)[:8])
    return number


def _clean_foreigners_card(number: str) -> str:
    if not re.fullmatch(r"[0-9A-Z]{1,12}", number):
        raise _refusal(_("A foreigner's card has up to 12 letters and digits."))
    if not number.strip("0"):
        raise _refusal(_("A document number cannot be all zeros."))
    return number


_CLEANERS = {"DNI": _clean_dni, "RUC": _clean_ruc, "CE": _clean_foreigners_card}


def clean_document(document_type: str, number: str) -> str:
    """The number as it is stored. A refusal is keyed by `document_type` or `document_number`."""
    if document_type not in _CLEANERS:
        raise ValidationError({"document_type": _("The type of document must be DNI, RUC or CE.")})
    if not (number := compact(number)):
        raise _refusal(_("Give the document's number."))
    return _CLEANERS[document_type](number)


def is_firm(document_type: str, number: str) -> bool:
    return document_type == DocumentType.RUC and number.startswith(FIRM_PREFIX)


def identity(document_type: str, number: str) -> str:
    """Equal for all documents of one holder: a person's RUC holds their DNI, and a card may be padded with zeros."""
    if document_type == DocumentType.RUC and number.startswith(DNI_HOLDER_PREFIX):
        return f"DNI {number[2:10]}"
    return f"{document_type} {number.lstrip('0') if document_type == DocumentType.CE else number}"
