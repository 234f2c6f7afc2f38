"""Take an application, or edit it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop
from djmoney.money import Money

from core.access import LENDERS, require
from core.models import AuditRecord, Branch, Staff
from core.numbering import take_numbers
from core.trail import audit
from formulas.storage import dump_terms
from ledger.orders import check_may_backdate
from loans.booking.draft import lock_loan
from loans.models import Assessment, Loan, Renewal
from loans.selectors import loan_number
from loans.services.approval import check_adult
from loans.services.renewals import check_covers, check_renewable
from members.models import Member
from products.conditions import VEHICLE_FIELDS
from products.pricing.offers import LoanRequest, Offer, price


def build_loan(
    *, key: str, member: Member, branch: Branch, officer: Staff, request: LoanRequest, offer: Offer, employer: str = ""
) -> Loan:
    """An unsaved application, from a request and its price."""
    vehicle = {name: getattr(request, name) for name in VEHICLE_FIELDS} if offer.version.loan.insures_vehicle else {}
    return Loan(
        key=key,
        member=member,
        branch=branch,
        officer=officer,
        product=request.product,
        version=offer.version,
        amount=Money(request.amount, request.currency),  # type: ignore[misc]  # The stubs take it for a decimal.
        tea=offer.terms.tariff.printed_tea,
        disbursed_on=request.disbursed_on,
        terms=dump_terms(offer.terms),
        insurance_consent=request.insurance_consent if offer.optional_charges else None,
        employer=employer.strip() if request.product.records_employer else "",
        **vehicle,
    )


def save_applications(*, staff: Staff, loans: Sequence[Loan]) -> None:
    """Number and save new loans, in the caller's transaction."""
    for loan, number in zip(loans, take_numbers("loan", len(loans)), strict=True):
        loan.number, loan.handled_by = loan_number(number), sorted({staff.pk, loan.officer_id})
    Loan.objects.bulk_create(loans)
    AuditRecord.objects.bulk_create(
        audit.draft(staff, gettext_noop("Took a loan application"), loan, after=_applied_for(loan)) for loan in loans
    )


def _applied_for(loan: Loan) -> dict[str, object]:
    values = audit.values_of(loan, ("member", "product", "tea", "disbursed_on"))
    consent = {} if loan.insurance_consent is None else {"insurance_consent": loan.insurance_consent}
    return {**values, "amount": loan.amount.amount, "currency": loan.currency, **consent}


@dataclass(frozen=True, kw_only=True)
class LoanApplication:
    """With `pays_off` it is a renewal; with a `refinancing_reason` too, one forced by the client's difficulty.

    With no officer, it is whoever takes it.
    """

    member: Member
    request: LoanRequest
    officer: Staff | None = None
    employer: str = ""
    pays_off: Sequence[Loan] = ()
    refinancing_reason: str = ""
    assessment: Mapping[str, Any] = field(default_factory=dict)


def _priced(staff: Staff, key: str, today: date, asked: LoanApplication) -> tuple[Loan, Offer]:
    require(staff, *LENDERS)
    request = asked.request
    if request.product.is_group:
        raise ValidationError({"product": _("A group product is lent through the group's page.")})
    if request.product.records_employer and not asked.employer.strip():
        raise ValidationError({"employer": _("This product is paid by payroll deduction: name the employer.")})
    check_may_backdate(staff, request.disbursed_on, today, "disbursed_on")
    offer, officer = price(request), asked.officer or staff
    check_adult(asked.member, request.disbursed_on)
    loan = build_loan(
        key=key,
        member=asked.member,
        branch=officer.branch,
        officer=officer,
        request=request,
        offer=offer,
        employer=asked.employer,
    )
    loan.refinancing_reason = asked.refinancing_reason.strip() if asked.pays_off else ""
    return loan, offer


def _save_rest(loan: Loan, offer: Offer, asked: LoanApplication) -> None:
    if asked.pays_off:
        check_renewable(asked.member.pk, asked.pays_off)
        check_covers(offer.terms, asked.pays_off)
    Renewal.objects.bulk_create(Renewal(loan=loan, earlier=each) for each in asked.pays_off)
    if any(asked.assessment.values()):
        Assessment.objects.create(loan=loan, **asked.assessment)


@transaction.atomic
def apply_for_loan(*, staff: Staff, key: str, today: date, **details: Any) -> Loan:
    """`details` make a `LoanApplication`. Sending the same one twice, with its one-time key, gives the same loan."""
    application = LoanApplication(**details)
    (loan, offer), member, pays_off = _priced(staff, key, today, application), application.member, application.pays_off
    take_numbers("loan", 0)  # This locks the series of loan numbers, so a request sent twice at once takes turns.
    if earlier := Loan.objects.filter(key=key).first():
        asked = (member.pk, loan.product_id, loan.terms, {each.pk for each in pays_off})
        renewed = set(earlier.renewals.values_list("earlier", flat=True))
        if (earlier.member_id, earlier.product_id, earlier.terms, renewed) != asked:
            message = _("This form was already sent, and made application %(number)s. Send it again to make another.")
            raise ValidationError(message % {"number": earlier.number}, code="key_conflict")
        return earlier
    save_applications(staff=staff, loans=[loan])
    _save_rest(loan, offer, application)
    return loan


def check_may_change(staff: Staff, loan: Loan) -> None:
    if not staff.sees_all_branches and staff.branch_id != loan.branch_id:
        raise ValidationError(_("This application belongs to another branch."))
    if not loan.is_application:
        message = _("Loan %(number)s has already been decided. Its status is: %(status)s.")
        raise ValidationError(message % {"number": loan.number, "status": loan.get_status_display()})


@transaction.atomic
def edit_application(*, staff: Staff, today: date, loan: Loan, **details: Any) -> Loan:
    """It keeps its number, its member and its dossier, and has to be approved afresh."""
    old = lock_loan(loan).loan
    check_may_change(staff, old)
    application = LoanApplication(**{**details, "member": old.member})
    new, offer = _priced(staff, old.key, today, application)
    if new.currency != old.currency and old.collateral.filter(released_on=None).exists():
        raise ValidationError({"currency": _("Its collateral is valued in the other currency. Remove that first.")})
    for name in ("pk", "number", "applied_at", "movement_count", "has_undated_corrections", "legacy_code"):
        setattr(new, name, getattr(old, name))
    new.handled_by, new.revision = sorted({*old.handled_by, staff.pk, new.officer_id}), old.revision + 1
    new.save(force_update=True)
    old.renewals.all().delete()
    Assessment.objects.filter(loan=old).delete()
    _save_rest(new, offer, application)
    before, after = (
        {**_applied_for(each), "status": each.status, "installments": each.terms["installments"]} for each in (old, new)
    )
    audit.record(staff, gettext_noop("Edited a loan application"), new, before=before, after=after)
    return new
