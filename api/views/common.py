"""What every operation shares: its token, what it looks up, and how it posts."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from http import HTTPStatus
from typing import Annotated, Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from ninja import Header, Path
from ninja.security import HttpBearer

from api import tokens
from api.models import ApiToken
from api.problems import Refusal
from api.schemas import PRINTABLE
from core.access import DatedRequest, Record
from core.storage.compiled import CompiledQuery
from ledger.models import Channel, Receipt
from ledger.orders import Order
from ledger.posting import ReceiptLine
from ledger.selectors import earlier_with_its_reference

KEY_HEADER = "Idempotency-Key"
_KEY_MEANING = "Your own id for this posting. Sent again with the same body, it gives the same receipt."
Number = Annotated[str, Path(max_length=40, pattern=PRINTABLE)]
IdempotencyKey = Annotated[str, Header(alias=KEY_HEADER, min_length=1, max_length=255, description=_KEY_MEANING)]
PDF = {"responses": {200: {"description": "A PDF", "content": {"application/pdf": {}}}}}


class ApiRequest(DatedRequest):
    auth: ApiToken


class Bearer(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        found, now = tokens.token_with(token), timezone.now()
        if found and not tokens.admit(found, now):
            text = _("This token may make %(most)s requests a minute.") % {"most": found.per_minute}
            raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, text, Retry_After=str(60 - now.second))
        return found


def numbered(records: CompiledQuery[Record], number: str) -> Record:
    """By its whole number alone: a program's slip must not reach someone else's contract."""
    if found := records.first(number):
        return found
    raise Refusal(HTTPStatus.NOT_FOUND, _("Nothing has this number."), "number")


def order_of(request: ApiRequest, reference: str | None, key: str = "") -> Order:
    """The money is already in the bank, and nobody is there to confirm anything."""
    token = request.auth
    return Order(
        staff=token.staff,
        key=f"api:{token.pk}:{hashlib.sha256(key.encode()).hexdigest()}",
        today=request.today,
        channel=Channel.TRANSFER,
        reference=(reference or "").strip(),
    )


def items_of(lines: Iterable[ReceiptLine]) -> list[dict[str, Any]]:
    with translation.override("es"):
        return [{"label": str(each.label), "amount": each.amount, "detail": str(each.detail)} for each in lines]


def receipt_fields(receipt: Receipt, reversed_by: str | None) -> dict[str, Any]:
    same = ("kind", "value_date", "contract", "holder", "currency", "reference", "items", "notes")
    return {name: getattr(receipt, name) for name in same} | {
        "receipt": receipt.number,
        "issued_at": receipt.issued_at.replace(microsecond=0),
        "total": receipt.amount,
        "reversed_by": reversed_by,
    }


@CompiledQuery
def _outcome(key: str) -> QuerySet[Receipt, tuple[date, str | None]]:
    return Receipt.objects.filter(key=key).values_list("value_date", "reversal__number")


def posted(request: ApiRequest, order: Order, post: Callable[[Order], Receipt]) -> dict[str, Any]:
    if request.auth.access != ApiToken.Access.POSTS:
        is_waiting = request.auth.access == ApiToken.Access.AWAITS
        raise PermissionDenied(
            _("No supervisor has let this token post.") if is_waiting else _("This token only reads.")
        )
    # A repeat is the same request on the day that it was first made, even if midnight has passed since.
    first_made_on, reversed_by = _outcome.first(order.key) or (order.today, None)
    try:
        receipt = post(replace(order, today=first_made_on))
    except ValidationError as refusal:
        if getattr(refusal, "code", "") != "key_conflict":
            raise
        raise Refusal(HTTPStatus.CONFLICT, _("It was already used for another request."), KEY_HEADER) from refusal
    twin = earlier_with_its_reference(receipt)
    return receipt_fields(receipt, reversed_by) | {"same_reference": twin and twin.number}
