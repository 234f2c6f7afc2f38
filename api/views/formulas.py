from http import HTTPStatus
from typing import Annotated, Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from ninja import Path, Router

from api.problems import Refusal
from api.schemas import DisclosureOut
from api.views.common import PDF, ApiRequest
from core.documents.pdf import stored_pdf_response
from formulas.cases import simulate
from formulas.cases.files import UnreadableCase, read_case
from products.models import TariffVersion
from products.selectors import all_versions, status_of
from products.tariffs.library import documents_of

router = Router(tags=["Formulas"])
_CASE = {
    "kind": "loan",
    "amount": "10000.00",
    "currency": "PEN",
    "disbursed_on": "2026-01-15",
    "installments": 24,
    "tariff": {"tea": "40", "frequency": "monthly"},
}
_TAKES_A_CASE = {
    "requestBody": {"required": True, "content": {"application/json": {"schema": {"type": "object"}, "example": _CASE}}}
}


@router.post("/simulate", response=dict[str, Any], openapi_extra=_TAKES_A_CASE, summary="Simulate a case file")
def simulation(request: ApiRequest) -> dict[str, Any]:
    """It takes and gives what `cuadra simulate` does."""
    try:
        return simulate(read_case(request.body))
    except UnreadableCase as error:
        raise Refusal(HTTPStatus.BAD_REQUEST, str(error), "body") from error


@router.get("/disclosures", response=list[DisclosureOut], summary="The approved tariff versions")
def disclosures(request: ApiRequest) -> list[dict[str, Any]]:
    return [
        {
            "id": version.pk,
            "product": version.product.name,
            "version": version.number,
            "status": status_of(version, request.today).value,
            "effective_from": version.effective_from,
            "effective_until": version.effective_until,
        }
        for version in all_versions().filter(status=TariffVersion.Status.APPROVED)
    ]


@router.get("/disclosures/{id}", openapi_extra=PDF, summary="The latest edition of a version's disclosure")
def disclosure(request: ApiRequest, id: Annotated[int, Path(ge=1, lt=2**63)]) -> HttpResponse:
    if (version := all_versions().filter(pk=id, status=TariffVersion.Status.APPROVED).first()) is None:
        raise Refusal(HTTPStatus.NOT_FOUND, _("Nothing has this number."), "id")
    if not (documents := documents_of(version)):
        text = _("This document is not available right now. Try again later, or ask at a branch.")
        raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, text, Retry_After="60")
    return stored_pdf_response(documents[-1])
