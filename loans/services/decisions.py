"""Approve, reject or withdraw an application."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop
from djmoney.money import Money

from core.access import LENDERS, require
from core.models import AuditRecord, Role, Staff
from core.money import format_money
from core.trail import audit
from formulas.money import split_in_proportion
from formulas.storage import dump_terms
from ledger.orders import check_reason
from loans.booking.draft import lock_loan
from loans.models import Loan
from loans.selectors import renewed_by
from loans.services.applications import check_may_change
from loans.services.approval import check_may_approve, request_behind
from loans.services.renewals import check_covers
from products.pricing.offers import price


def withdraw(*, staff: Staff, loans: Sequence[Loan], now: datetime, reason: str) -> None:
    """For locked applications that the client, or whoever took them, gives up."""
    require(staff, *LENDERS)
    check_reason(reason)
    for loan in loans:
        check_may_change(staff, loan)
    Loan.objects.filter(pk__in=[loan.pk for loan in loans]).update(
        status=Loan.Status.REJECTED, is_withdrawn=True, decided_by=staff, decided_at=now, rejection_reason=reason
    )
    action = gettext_noop("Withdrew a loan application")
    AuditRecord.objects.bulk_create(audit.draft(staff, action, loan, after={"reason": reason}) for loan in loans)


def approve_less(staff: Staff, loan: Loan, amount: Decimal | None, field: str = "amount") -> None:
    """For a locked application, before it is approved. The rest of its terms stay."""
    asked = loan.amount.amount
    if amount is None or amount == asked or loan.status != Loan.Status.APPLIED:
        return
    if amount > asked:
        message = _("You can approve up to the %(asked)s that was asked for.")
        raise ValidationError({field: message % {"asked": format_money(asked, loan.currency)}})
    try:
        request = request_behind(loan, amount=amount)
        lowered = split_in_proportion(amount, [row.principal for row in request.plan]) if request.plan else []
        plan = tuple(replace(row, principal=each) for row, each in zip(request.plan, lowered, strict=True))
        offer = price(replace(request, plan=plan))
        if earlier := renewed_by(loan):
            check_covers(offer.terms, [each for each in earlier if each.status == Loan.Status.ACTIVE])
    except ValidationError as refusal:
        raise ValidationError({field: refusal.messages}) from refusal
    loan.amount_asked, loan.terms, loan.version = asked, dump_terms(offer.terms), offer.version
    loan.amount = Money(amount, loan.currency)
    loan.save()
    audit.record(
        staff, gettext_noop("Lowered a loan's amount"), loan, before={"amount": asked}, after={"amount": amount}
    )


def check_as_seen(loans: Sequence[Loan], seen: int | None) -> None:
    """`seen` is the sum of their revisions when the approver looked."""
    if seen is not None and seen != sum(loan.revision for loan in loans):
        raise ValidationError(_("The application has just been changed. Look at it again before you approve it."))


def decide(*, staff: Staff, loans: Sequence[Loan], now: datetime, rejection: str | None = None) -> None:
    """Approve locked loans, or reject them with a reason. An approved loan can be rejected until it is disbursed."""
    require(staff, Role.SUPERVISOR)
    status, open_to = Loan.Status.APPROVED, [Loan.Status.APPLIED]
    if rejection is not None:
        check_reason(rejection)
        status, open_to = Loan.Status.REJECTED, [Loan.Status.APPLIED, Loan.Status.APPROVED]
    elif loans and loans[0].status == Loan.Status.APPLIED:
        check_may_approve(staff, loans)
    action = gettext_noop("Approved a loan") if rejection is None else gettext_noop("Rejected a loan")
    decision = {"status": status, "decided_by": staff, "decided_at": now, "rejection_reason": rejection or ""}
    records = []
    for loan in loans:
        if loan.status not in open_to:
            message = _("Loan %(number)s has already been decided. Its status is: %(status)s.")
            raise ValidationError(message % {"number": loan.number, "status": loan.get_status_display()})
        after = {"status": status, **({"reason": rejection} if rejection else {})}
        records.append(audit.draft(staff, action, loan, before={"status": loan.status}, after=after))
        for name, value in decision.items():
            setattr(loan, name, value)
    Loan.objects.filter(pk__in=[loan.pk for loan in loans]).update(**decision)
    AuditRecord.objects.bulk_create(records)


def check_individual(loan: Loan) -> None:
    if loan.product.is_group:
        raise ValidationError(_("This loan is part of a group loan. Do this from the group's page, for everyone."))


@transaction.atomic
def decide_loan(
    *,
    staff: Staff,
    loan: Loan,
    now: datetime,
    rejection: str | None = None,
    amount: Decimal | None = None,
    seen: int | None = None,
) -> None:
    check_individual(loan)
    locked = lock_loan(loan).loan
    check_as_seen([locked], seen)
    approve_less(staff, locked, amount)
    decide(staff=staff, loans=[locked], now=now, rejection=rejection)


@transaction.atomic
def withdraw_application(*, staff: Staff, loan: Loan, now: datetime, reason: str) -> None:
    check_individual(loan)
    withdraw(staff=staff, loans=[lock_loan(loan).loan], now=now, reason=reason)
