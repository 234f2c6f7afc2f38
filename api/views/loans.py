from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from ninja import Router, Status

from api.schemas import LoanOut, PaymentIn, PaymentPreviewIn, PostedOut, PreviewOut
from api.views.common import PDF, ApiRequest, IdempotencyKey, Number, items_of, numbered, order_of, posted
from core.confirming import NeedsConfirming
from core.money import format_money, format_rate
from core.trail import audit
from formulas.events import Intent, Reduction
from formulas.position import RowStatus, row_statuses
from ledger.models import Channel, Receipt
from ledger.orders import Order
from loans.booking.draft import LoanDraft
from loans.booking.replay import Standing
from loans.models import Loan
from loans.previews import preview_payment, quote_of
from loans.selectors import loan_numbered, loan_to_post
from loans.services.payments import Tender, take_payment
from loans.views.documents import plan_response

router = Router(tags=["Loans"])


def _looked_up(request: ApiRequest, number: str) -> Loan:
    found = numbered(loan_numbered, number)
    audit.record_lookup(request.auth.staff, found, found.branch)
    return found


def _disbursed(found: Loan) -> Loan:
    if not found.is_disbursed:
        raise ValidationError({"number": _("This loan has not been disbursed.")})
    return found


def _installment(each: RowStatus) -> dict[str, Any]:
    own = {name: getattr(each.row, name) for name in ("due_on", "principal", "interest", "total", "balance")}
    parts = {"charges": each.row.charges_total, "deferred": each.row.deferred_total}
    return own | parts | {"number": each.number, "status": each.status.value, "unpaid": each.unpaid.total}


def _payable(amount: Decimal, itf: Decimal) -> dict[str, Decimal]:
    return {"amount": amount, "itf": itf, "total": amount + itf}


def _standing(found: Loan, today: date) -> dict[str, Any]:
    standing = Standing.stored_in(found)
    statuses = row_statuses(standing.state, found.closed_on or today)
    if found.status != Loan.Status.ACTIVE:
        left = standing.left_to_recover if found.status == Loan.Status.WRITTEN_OFF else None
        return {"schedule": list(map(_installment, statuses)), "left_to_recover": left}
    quote = quote_of(standing.state, today)
    return {
        "schedule": list(map(_installment, statuses)),
        "days_late": quote.days_late,
        "due": quote.due,
        "next_payment": None if quote.usual_amount is None else _payable(quote.usual_amount, quote.usual_itf),
        "payoff": _payable(quote.payoff.total, quote.payoff.itf),
    }


def _tender(asked: PaymentPreviewIn, on: date) -> Tender:
    return Tender(
        on=on,
        amount=Decimal(asked.amount),
        intent=Intent(asked.intent) if asked.intent else "",
        reduce=Reduction(asked.reduce) if asked.reduce else "",
    )


def _check_not_excessive(found: Loan, tender: Tender) -> None:
    """Nobody is there to look again, and a slip such as 29163 for 291.63 must not leave a fortune to refund."""
    movement = preview_payment(LoanDraft(found), tender, Channel.TRANSFER).movement
    if movement.excess and tender.intent != Intent.PAYOFF:
        message = _(
            "%(payoff)s pays the loan off. To post more, and hold the excess for the client, set intent to payoff."
        )
        payoff = format_money(movement.amount - movement.excess, found.currency)
        raise ValidationError({"amount": message % {"payoff": payoff}})


@router.get("/loans/{number}", response=LoanOut, summary="A loan, with its schedule, what is due and its payoff")
def loan(request: ApiRequest, number: Number) -> dict[str, Any]:
    found = _looked_up(request, number)
    return {
        **{name: getattr(found, name) for name in ("number", "status", "currency", "balance", "next_due_on")},
        "tea": format_rate(found.tea).removesuffix("%").replace(",", ""),
        "holder": found.member,
        "product": found.product.name,
        "disclosure": found.version_id,
        "amount": found.amount.amount,
        "as_of": request.today,
        **(_standing(found, request.today) if found.is_disbursed else {}),
    }


@router.get("/loans/{number}/plan", openapi_extra=PDF, summary="A loan's payment plan")
def plan(request: ApiRequest, number: Number) -> HttpResponse:
    return plan_response(_looked_up(request, number), request.today)


@router.post("/loans/{number}/payments/preview", response=PreviewOut, summary="What a payment would do")
def payment_preview(request: ApiRequest, number: Number, asked: PaymentPreviewIn) -> dict[str, Any]:
    found, tender = _disbursed(_looked_up(request, number)), _tender(asked, request.today)
    _check_not_excessive(found, tender)
    preview = preview_payment(LoanDraft(found), tender, Channel.TRANSFER)
    return {
        "kind": preview.movement.effect,
        "currency": found.currency,
        "total": preview.total,
        "itf": preview.movement.itf,
        "balance": preview.movement.balance,
        "items": items_of(preview.items),
        "notes": [str(note) for note in (preview.why_ordinary, *preview.notes) if note],
    }


@router.post("/loans/{number}/payments", response={201: PostedOut}, summary="Post a payment")
def payment(request: ApiRequest, number: Number, asked: PaymentIn, key: IdempotencyKey) -> Status[dict[str, Any]]:
    """It is dated today, and booked as received in the bank.

    More than the payoff is refused, unless `intent` is `payoff`: then the excess is held for the client.
    """

    def post(order: Order) -> Receipt:
        found = _disbursed(numbered(loan_to_post, number))
        tender = _tender(asked, order.today)
        try:
            return take_payment(order=replace(order, confirmed=frozenset()), loan=found, tender=tender)
        except NeedsConfirming:
            _check_not_excessive(_looked_up(request, number), tender)
            return take_payment(order=order, loan=found, tender=tender)

    return Status(201, posted(request, order_of(request, asked.reference, key), post))
