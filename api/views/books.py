from typing import Annotated, Any

from django.http import HttpResponse
from ninja import Query, Router

from api.journal import places_after
from api.schemas import JournalOut, ReceiptOut
from api.views.common import PDF, ApiRequest, Number, numbered, receipt_fields
from core.access import OVERSEERS, require
from core.trail import audit
from ledger.models import JournalEntry, Receipt
from ledger.selectors import receipt_numbered
from ledger.views.receipts import receipt_response

router = Router(tags=["Receipts and journal"])


def _looked_up(request: ApiRequest, number: str) -> Receipt:
    found = numbered(receipt_numbered, number)
    audit.record_lookup(request.auth.staff, found, found.branch)
    return found


@router.get("/receipts/{number}", response=ReceiptOut, summary="A receipt")
def receipt(request: ApiRequest, number: Number) -> dict[str, Any]:
    found = _looked_up(request, number)
    return receipt_fields(found, found.reversal.number if hasattr(found, "reversal") else None)


@router.get("/receipts/{number}/pdf", openapi_extra=PDF, summary="A receipt, to print")
def receipt_pdf(request: ApiRequest, number: Number) -> HttpResponse:
    return receipt_response(_looked_up(request, number))


def _entry(entry: JournalEntry) -> dict[str, Any]:
    return {name: getattr(entry, name) for name in ("booked_on", "value_date", "currency", "memo")} | {
        "id": str(entry.pk),
        "branch": entry.branch.code,
        "receipt": entry.receipt and entry.receipt.number,
        "lines": sorted(entry.lines.all(), key=lambda line: line.pk),
    }


@router.get("/journal", response=JournalOut, summary="The journal, from a cursor")
def journal(
    request: ApiRequest,
    cursor: Annotated[str, Query(pattern=r"^[0-9]{1,18}$")] = "0",
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> dict[str, Any]:
    """Each entry comes once, and never changes. A supervisor's token reads its branch; compliance's, all of them."""
    require(request.auth.staff, *OVERSEERS)
    places, has_more = places_after(request.auth.staff, int(cursor), limit)
    next_cursor = str(places[-1].position) if places else cursor
    return {"entries": [_entry(place.entry) for place in places], "next_cursor": next_cursor, "has_more": has_more}
