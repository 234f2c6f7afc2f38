"""What pages and other apps ask about loans."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from core.storage.compiled import CompiledQuery
from formulas.money import ZERO
from formulas.position import days_late, due
from formulas.schedule import build_schedule
from formulas.storage import load_terms
from ledger.contracts import Pledgeable, pledgeable
from loans.booking.draft import with_parties
from loans.booking.replay import Standing
from loans.models import Collateral, Loan, Movement
from products.pricing.offers import Offer

RECENT_MOVEMENTS = 10
_NUMBER = re.compile(r"(?:CR\W?)?([0-9]{1,7})", re.IGNORECASE)


def loan_number(serial: int) -> str:
    return f"CR-{serial:06}"


@CompiledQuery
def loan_numbered(number: str) -> QuerySet[Loan]:
    return with_parties(Loan.objects.filter(number=number))


@CompiledQuery
def loan_to_post(number: str) -> QuerySet[Loan]:
    """Just enough of it for a payment's form. The service reads the rest when it locks it."""
    return Loan.objects.filter(number=number).only("status", "member", "currency")


def with_number(text: str) -> QuerySet[Loan]:
    """Loans with this number, typed whole or as `cr 12` or `12`, or with this code from an earlier system."""
    text = text.strip()
    if not text:
        return Loan.objects.none()
    condition = Q(legacy_code__in={text, text.upper()})
    if typed := _NUMBER.fullmatch(text):
        condition |= Q(number=loan_number(int(typed[1])))
    return Loan.objects.filter(condition)


def listed_loans() -> QuerySet[Loan]:
    """With the columns of the list alone: reading the others was a tenth of its time."""
    named = ("number", "legacy_code", "member__name", "member__document_number", "product__name")
    standing = ("status", "is_withdrawn", "disbursed_on", "next_due_on", "currency", "amount", "tea", "balance")
    return Loan.objects.select_related("member", "product").only(*named, *standing).order_by("-pk")


def loans_behind(day: date) -> QuerySet[Loan]:
    return Loan.objects.filter(status=Loan.Status.ACTIVE, as_of__lt=day).order_by("pk")


def planned_offer(loan: Loan) -> Offer:
    """What was applied for."""
    terms = load_terms(loan.terms)
    return Offer(loan.version, terms, build_schedule(terms))


@CompiledQuery
def _renewed_by(loan_id: int) -> QuerySet[Loan]:
    return with_parties(Loan.objects.filter(renewed_by__loan=loan_id)).order_by("pk")


def renewed_by(loan: Loan) -> list[Loan]:
    """The earlier loans that this one pays off."""
    return _renewed_by.all(loan.pk)


@CompiledQuery
def renewals_of(loan_id: int) -> QuerySet[Loan]:
    """The loan whose disbursement paid this one off."""
    payoffs = Movement.objects.filter(loan=loan_id, kind=Movement.Kind.PAYMENT, reversed_by=None).values("receipt")
    return Loan.objects.filter(renewals__earlier=loan_id, movements__receipt__in=payoffs).only("number")


def movements_of(loan_id: int) -> QuerySet[Movement]:
    """The newest first, with their receipts' numbers."""
    receipts = ("receipt", "reversed_by", "corrected_by")
    unread = [f"{receipt}__{name}" for receipt in receipts for name in ("items", "notes")]
    movements = Movement.objects.filter(loan=loan_id).select_related(*receipts).defer(*unread)
    return movements.order_by("-value_date", "-sequence")


recent_movements = CompiledQuery(lambda loan_id: movements_of(loan_id)[:RECENT_MOVEMENTS])


class Debt(NamedTuple):
    """What a loan owes on a day."""

    loan: Loan
    due: Decimal = ZERO
    days_late: int = 0
    written_off: Decimal = ZERO


def debt_of(loan: Loan, today: date) -> Debt:
    if loan.status == Loan.Status.WRITTEN_OFF:
        return Debt(loan, written_off=Standing.stored_in(loan).left_to_recover)
    if loan.next_due_on is None or loan.next_due_on > today:
        return Debt(loan)
    state = Standing.stored_in(loan).state
    return Debt(loan, due(state, today).total, days_late(state, today))


@CompiledQuery
def _loans_of(member_id: int) -> QuerySet[Loan]:
    return Loan.objects.filter(member=member_id).select_related("product").order_by("-pk")


def debts_of(member_id: int, today: date) -> list[Debt]:
    """The most overdue first, then what is due soonest, then the newest, with those that are over at the end."""
    over = (Loan.Status.PAID, Loan.Status.REJECTED)
    return sorted(
        (debt_of(loan, today) for loan in _loans_of.all(member_id)),
        key=lambda debt: (debt.loan.status in over, debt.loan.next_due_on or date.max),
    )


def dossier_of(loan: Loan) -> dict[str, Any]:
    return {
        "guarantors": list(loan.guarantors.select_related("member")),
        "collateral": list(loan.collateral.filter(released_on=None)),
        "attachments": list(loan.attachments.defer("content")),
    }


def pledges_of(number: str, day: date) -> QuerySet[Collateral]:
    """Those that hold a deposit at the end of a day. An application holds it too, and so does a write-off."""
    pledges = Collateral.objects.filter(contract=number, recorded_on__lte=day).exclude(released_on__lte=day)
    was_decided = Q(loan__decided_at=None) | Q(loan__decided_at__date__lte=day)
    is_over = Q(was_decided, loan__status=Loan.Status.REJECTED) | Q(
        loan__status=Loan.Status.PAID, loan__closed_on__lte=day
    )
    return pledges.exclude(is_over)


def loans_backed_by(number: str, day: date) -> list[str]:
    return sorted(set(pledges_of(number, day).values_list("loan__number", flat=True)))


def pledgeable_for(loan: Loan, *, lock: bool = False) -> dict[str, Pledgeable]:
    """The deposits of its borrower and its guarantors, by number."""
    return pledgeable([loan.member_id, *loan.guarantors.values_list("member", flat=True)], loan.currency, lock=lock)
