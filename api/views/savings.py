from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from ninja import Router, Status

from api.schemas import AccountOut, DepositIn, DepositPreviewIn, PostedOut, PreviewOut
from api.views.common import ApiRequest, IdempotencyKey, Number, items_of, numbered, order_of, posted
from core.storage.compiled import CompiledQuery
from core.trail import audit
from ledger.models import Receipt
from ledger.orders import Order
from savings.models import SavingsAccount
from savings.previews import preview_movement
from savings.selectors import StatementLine, statement_of
from savings.services import counter

router = Router(tags=["Savings"])
USUAL_SPAN = timedelta(days=90)


@CompiledQuery
def _account(number: str) -> QuerySet[SavingsAccount]:
    return SavingsAccount.objects.filter(number=number).select_related("member", "product", "branch")


def _looked_up(request: ApiRequest, number: str) -> SavingsAccount:
    found = numbered(_account, number)
    audit.record_lookup(request.auth.staff, found, found.branch)
    return found


def _movement(line: StatementLine) -> dict[str, Any]:
    movement = line.movement
    return {name: getattr(movement, name) for name in ("kind", "amount", "itf")} | {
        "on": movement.value_date,
        "description": movement.label,
        "balance": line.balance,
        "receipt": movement.receipt and movement.receipt.number,
    }


@router.get("/accounts/{number}", response=AccountOut, summary="A savings account, with its movements")
def account(
    request: ApiRequest, number: Number, since: date | None = None, until: date | None = None
) -> dict[str, Any]:
    """By default, those of the last 90 days."""
    found, until = _looked_up(request, number), until or request.today
    since = since or max(until, date.min + USUAL_SPAN) - USUAL_SPAN
    if since > until:
        raise ValidationError({"since": _("It cannot be after «until».")})
    statement = statement_of(found, since, until)
    return {
        **{name: getattr(found, name) for name in ("number", "currency", "balance")},
        "status": "open" if found.is_open else "closed",
        "holder": found.member,
        "product": found.product.name,
        "since": since,
        "until": until,
        "opening_balance": statement.opening,
        "movements": list(map(_movement, statement.rows)),
    }


@router.post("/accounts/{number}/deposits/preview", response=PreviewOut, summary="What a deposit would do")
def deposit_preview(request: ApiRequest, number: Number, asked: DepositPreviewIn) -> dict[str, Any]:
    found, stage = _looked_up(request, number), partial(counter.stage_deposit, amount=Decimal(asked.amount))
    preview = preview_movement(order_of(request, asked.reference), found, request.today, stage)
    return {
        "kind": Receipt.Kind.DEPOSIT,
        "currency": found.currency,
        "total": preview.movement.amount,
        "itf": preview.movement.itf,
        "balance": preview.balance,
        "items": items_of(preview.items),
    }


@router.post("/accounts/{number}/deposits", response={201: PostedOut}, summary="Post a deposit")
def deposit(request: ApiRequest, number: Number, asked: DepositIn, key: IdempotencyKey) -> Status[dict[str, Any]]:
    """It is dated today, and booked as received in the bank."""

    def post(order: Order) -> Receipt:
        found = numbered(_account, number)
        return counter.deposit(order=order, account=found, amount=Decimal(asked.amount))

    return Status(201, posted(request, order_of(request, asked.reference, key), post))
