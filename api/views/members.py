from collections.abc import Iterator
from datetime import date
from http import HTTPStatus
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from ninja import Query, Router

from api.problems import Refusal
from api.schemas import PRINTABLE, MemberOut
from api.views.common import ApiRequest
from core.trail import audit
from deposits.selectors import deposits_of
from loans.models import Loan
from loans.selectors import debts_of
from members.documents import clean_document, compact, identity
from members.models import Member
from savings.selectors import accounts_of
from shares import selectors as shares
from shares.models import CURRENCY

router = Router(tags=["Members"])
_TYPE_BY_LENGTH = {8: "DNI", 11: "RUC"}


def _contract(kind: str, record: Any, status: str, **more: Any) -> dict[str, Any]:
    own = {"number": record.number, "balance": record.balance, "currency": getattr(record, "currency", CURRENCY)}
    product = record.product.name if hasattr(record, "product") else None
    return {"kind": kind, "status": status, "product": product, **own, **more}


def _contracts(member_id: int, today: date) -> Iterator[dict[str, Any]]:
    for debt in debts_of(member_id, today):
        if debt.loan.status == Loan.Status.WRITTEN_OFF:
            yield _contract("loan", debt.loan, debt.loan.status, left_to_recover=debt.written_off)
        else:
            yield _contract("loan", debt.loan, debt.loan.status, due=debt.due, days_late=debt.days_late)
    for account in accounts_of.all(member_id):
        yield _contract("account", account, "open" if account.is_open else "closed")
    for deposit in deposits_of.all(member_id):
        yield _contract("term_deposit", deposit, deposit.status)
    for stay in shares.accounts_of(member_id):
        yield _contract("shares", stay, stay.status)


@router.get("/members", response=MemberOut, summary="Find a member by her document")
def member(
    request: ApiRequest,
    document: Annotated[str, Query(max_length=20, pattern=PRINTABLE)],
    document_type: Literal["DNI", "RUC", "CE"] | None = None,
) -> dict[str, Any]:
    """Without its type, 8 digits are a DNI, 11 a RUC, and anything else a foreigner's card."""
    kind = document_type or _TYPE_BY_LENGTH.get(len(compact(document)), "CE")
    try:
        wanted = identity(kind, clean_document(kind, document))
    except ValidationError as refusal:
        raise ValidationError({"document": refusal.messages}) from refusal
    if (found := Member.objects.select_related("branch").filter(identity=wanted).first()) is None:
        raise Refusal(HTTPStatus.NOT_FOUND, _("No member has this document."), "document")
    audit.record_lookup(request.auth.staff, found, found.branch)
    own = {name: getattr(found, name) for name in ("name", "document_type", "document_number")}
    return own | {"branch": found.branch.code, "contracts": list(_contracts(found.pk, request.today))}
