"""Who may borrow, who may approve, and whether what is disbursed is still what was approved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Controls, Staff
from core.money import format_money
from formulas.dates import add_months, due_dates
from formulas.money import add_up
from formulas.storage import load_terms
from loans.models import Loan
from members.models import Member
from products.conditions import VEHICLE_FIELDS
from products.pricing.offers import LoanRequest, Offer

AGE_OF_MAJORITY = 18


def check_adult(member: Member, on: date, field: str = "member") -> None:
    if member.birth_date and add_months(member.birth_date, 12 * AGE_OF_MAJORITY) > on:
        message = _("%(name)s is a minor, and cannot sign for a loan.")
        raise ValidationError({field: message % {"name": member.name}})


def request_behind(loan: Loan, **changes: Any) -> LoanRequest:
    """What was applied for. The client's consent is for the optional covers that it had, and no others."""
    asked = load_terms(loan.terms)
    request = LoanRequest(
        product=loan.product,
        amount=asked.amount,
        currency=asked.currency,
        installments=asked.installments,
        disbursed_on=asked.disbursed_on,
        first_due_on=asked.first_due_on,
        frequency=asked.tariff.frequency,
        tea=asked.tariff.printed_tea,
        tem=asked.tariff.tem,
        interest_only=asked.interest_only,
        double_in=asked.double_in,
        plan=asked.plan,
        covers=frozenset(charge.code for charge in asked.tariff.charges),
        **{name: getattr(loan, name) for name in VEHICLE_FIELDS},
    )
    return replace(request, **changes)


def is_own_application(staff: Staff, loans: Sequence[Loan]) -> bool:
    is_theirs = any(staff.pk in (*loan.handled_by, loan.officer_id) for loan in loans)
    return is_theirs and Controls.current().forbids_own_approval


def check_may_approve(staff: Staff, loans: Sequence[Loan]) -> None:
    """A group's loans count as one."""
    if is_own_application(staff, loans):
        raise ValidationError(_("You took this application, or are its officer, so someone else must approve it."))
    currency = loans[0].currency
    limit = staff.approval_limit(currency)
    if limit is not None and add_up(loan.amount.amount for loan in loans) > limit:
        message = _("You can approve up to %(limit)s. Approve less, or leave it to someone with a higher limit.")
        raise ValidationError(message % {"limit": format_money(limit, currency)})


def _days_shifted(loan: Loan, offer: Offer) -> int:
    """How much longer or shorter the first period has become."""
    approved = load_terms(loan.terms)
    was = due_dates(replace(approved, installments=1))[0] - approved.disbursed_on
    return abs((offer.schedule.rows[0].due_on - offer.terms.disbursed_on - was).days)


def changes_since_approval(loan: Loan, offer: Offer) -> Iterator[str]:
    """For the preview of a disbursement."""
    if offer.version != loan.version:
        text = _("It was approved under version %(old)s of the tariff, and version %(new)s is now in force.")
        yield text % {"old": loan.version.number, "new": offer.version.number}
        offered_then = {listed.charge.code for listed in loan.version.loan.charges}
        for listed in offer.optional_charges:
            if listed.charge.code not in offered_then:
                yield _("%(cover)s is new and optional. It is left out, as the client was not asked.") % {
                    "cover": listed.name
                }
    if days := _days_shifted(loan, offer):
        yield _("The first period differs from the approved one by %(days)s days.") % {"days": days}


def check_as_approved(loan: Loan, offer: Offer, controls: Controls) -> None:
    if controls.leeway_days is None:
        return
    if offer.terms.tariff != load_terms(loan.terms).tariff.for_signing():
        raise ValidationError(
            _("The tariff's terms have changed since the approval. Edit the application, to have it approved again.")
        )
    if abs((offer.terms.disbursed_on - load_terms(loan.terms).disbursed_on).days) > controls.leeway_days:
        message = _(
            "It was approved for %(day)s, give or take %(most)s days. Edit the application, to have it approved again."
        )
        raise ValidationError(
            {
                "disbursed_on": message
                % {"day": f"{load_terms(loan.terms).disbursed_on:%d/%m/%Y}", "most": controls.leeway_days}
            }
        )
    if (days := _days_shifted(loan, offer)) > controls.leeway_days:
        message = _(
            "This moves the first period by %(days)s days from the approved one, and %(most)s are allowed. "
            "Change the date, or edit the application to have it approved again."
        )
        raise ValidationError({"first_due_on": message % {"days": days, "most": controls.leeway_days}})
