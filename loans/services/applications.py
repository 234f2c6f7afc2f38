"""From a request to an approved loan."""

from collections.abc import Sequence
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop
from djmoney.money import Money

from core.access import COUNTER, require
from core.models import AuditRecord, Branch, Role, Staff
from core.numbering import take_numbers
from core.trail import audit
from formulas.storage import dump_terms
from ledger.orders import check_may_backdate, check_reason
from loans.booking.draft import lock_loan
from loans.models import Loan, Renewal
from loans.selectors import loan_number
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
        loan.number = loan_number(number)
    Loan.objects.bulk_create(loans)
    AuditRecord.objects.bulk_create(
        audit.draft(staff, gettext_noop("Took a loan application"), loan, after=_applied_for(loan)) for loan in loans
    )


def _applied_for(loan: Loan) -> dict[str, object]:
    values = audit.values_of(loan, ("member", "product", "tea", "disbursed_on"))
    consent = {} if loan.insurance_consent is None else {"insurance_consent": loan.insurance_consent}
    return {**values, "amount": loan.amount.amount, "currency": loan.currency, **consent}


@transaction.atomic
def apply_for_loan(
    *,
    staff: Staff,
    key: str,
    today: date,
    member: Member,
    request: LoanRequest,
    employer: str = "",
    pays_off: Sequence[Loan] = (),
    refinancing_reason: str = "",
) -> Loan:
    """Sending the same application twice, with its one-time key, gives the same loan.

    With `pays_off` it is a renewal; with a `refinancing_reason` too, one that the client needs because of difficulty.
    """
    require(staff, *COUNTER)
    if request.product.is_group:
        raise ValidationError({"product": _("A group product is lent through the group's page.")})
    if request.product.records_employer and not employer.strip():
        raise ValidationError({"employer": _("This product is paid by payroll deduction: name the employer.")})
    check_may_backdate(staff, request.disbursed_on, today, "disbursed_on")
    offer = price(request)
    loan = build_loan(
        key=key, member=member, branch=staff.branch, officer=staff, request=request, offer=offer, employer=employer
    )
    take_numbers("loan", 0)  # This locks the series of loan numbers, so a request sent twice at once takes turns.
    if earlier := Loan.objects.filter(key=key).first():
        asked = (member.pk, loan.product_id, loan.terms, {each.pk for each in pays_off})
        renewed = set(earlier.renewals.values_list("earlier", flat=True))
        if (earlier.member_id, earlier.product_id, earlier.terms, renewed) != asked:
            message = _("This form was already sent, and made application %(number)s. Send it again to make another.")
            raise ValidationError(message % {"number": earlier.number}, code="key_conflict")
        return earlier
    if pays_off:
        check_renewable(member.pk, pays_off)
        check_covers(offer.terms, pays_off)
        loan.refinancing_reason = refinancing_reason.strip()
    save_applications(staff=staff, loans=[loan])
    Renewal.objects.bulk_create(Renewal(loan=loan, earlier=each) for each in pays_off)
    return loan


def decide(*, staff: Staff, loans: Sequence[Loan], now: datetime, rejection: str | None = None) -> None:
    """Approve locked loans, or reject them with a reason. An approved loan can be rejected until it is disbursed."""
    require(staff, Role.SUPERVISOR)
    status, open_to = Loan.Status.APPROVED, [Loan.Status.APPLIED]
    if rejection is not None:
        check_reason(rejection)
        status, open_to = Loan.Status.REJECTED, [Loan.Status.APPLIED, Loan.Status.APPROVED]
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
def decide_loan(*, staff: Staff, loan: Loan, now: datetime, rejection: str | None = None) -> None:
    check_individual(loan)
    decide(staff=staff, loans=[lock_loan(loan).loan], now=now, rejection=rejection)
