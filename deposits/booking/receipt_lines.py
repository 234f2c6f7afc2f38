"""The words and figures of a deposit's receipts."""

from collections.abc import Iterator
from decimal import Decimal
from typing import assert_never

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.money import format_money, format_rate
from deposits.booking.draft import Change
from deposits.models import Movement
from ledger.posting import ReceiptLine

Kind = Movement.Kind


def _figures(change: Change) -> list[tuple[StrOrPromise, Decimal]]:
    movement = change.movement
    principal, interest = (_("Amount deposited"), abs(movement.principal)), (_("Interest"), movement.interest)
    match kind := Kind(movement.kind):
        case Kind.OPENING | Kind.MOVE_IN:
            return [principal, ("ITF", movement.itf)]
        case Kind.PAYOUT | Kind.RENEWAL:
            return [interest]
        case Kind.CAPITALISATION | Kind.HOLD:
            return [(_("Interest added to the deposit"), movement.interest)]
        case Kind.MATURITY | Kind.WITHDRAWAL:
            return [principal, interest, ("ITF", -movement.itf)]
        case Kind.CANCELLATION:
            assert change.before is not None
            earned = change.before.cancellation(movement.value_date).earned
            taken_back = (_("Less: interest already paid"), movement.interest - earned)
            return [principal, (_("Interest earned"), earned), taken_back, ("ITF", -movement.itf)]
    assert_never(kind)


def items_of(change: Change) -> list[ReceiptLine]:
    """Lines that add up to the money that changes hands, if any does."""
    (first, amount), *rest = _figures(change)
    url = change.movement.explain_url if change.draft.deposit.pk else ""
    is_principal = change.movement.principal != change.movement.interest and change.movement.principal
    return [
        ReceiptLine(first, amount, explain_url="" if is_principal else url),
        *(ReceiptLine(label, amount, explain_url=url) for label, amount in rest if amount),
    ]


def notes_of(change: Change) -> Iterator[str]:
    movement = change.movement
    if movement.terms_data:
        terms = movement.terms
        yield (
            f"{format_money(terms.amount, terms.currency)} por {terms.days} días, a una TEA de "
            f"{format_rate(terms.tea)}. Vence el {terms.matures_on:%d/%m/%Y}."
        )
    if movement.kind == Kind.CANCELLATION and change.before:
        ended = change.before.cancellation(movement.value_date)
        yield f"Cancelación anticipada. Días transcurridos: {ended.days}. TEA aplicada: {format_rate(ended.tea)}."
    if movement.kind == Kind.HOLD:
        yield "El depósito venció y ya no gana intereses. Se cobra en ventanilla."
    if change.reason:
        yield f"Registrado con fecha anterior. Motivo: {change.reason}"
