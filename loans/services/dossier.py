"""A loan's assessment, guarantors, collateral and attachments."""

import io
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop
from PIL import Image

from core.access import LENDERS, require
from core.models import Role, Staff
from core.money import format_money
from core.trail import audit
from formulas.money import ZERO
from ledger.contracts import Pledgeable, pledgeable
from ledger.findings import sum_of
from loans.booking.draft import lock_loan, lock_loans
from loans.models import Assessment, Attachment, Collateral, Guarantor, Loan
from loans.selectors import pledgeable_for, pledges_of, renewed_by
from loans.services.approval import check_adult
from members.models import Member

MOST_ATTACHMENTS = 20
MOST_MEGABYTES = 10
MOST_BYTES = MOST_MEGABYTES * 1024 * 1024
_PICTURES = ("JPEG", "PNG", "WEBP")


def _lock(staff: Staff, loan: Loan, *, weakens: bool = False) -> Loan:
    """Taking away what an approval rested on undoes the approval. A live loan takes a supervisor."""
    together = Loan.objects.filter(share__cycle__shares__loan=loan).values_list("pk", flat=True)
    drafts = lock_loans({loan.pk, *together})
    locked = drafts[loan.pk].loan
    require(staff, *(LENDERS if locked.is_application else [Role.SUPERVISOR]))
    Loan.objects.filter(pk=loan.pk).update(revision=locked.revision + 1)
    if weakens and locked.status == Loan.Status.APPROVED:
        Loan.objects.filter(pk__in=list(drafts)).update(status=Loan.Status.APPLIED, decided_by=None, decided_at=None)
    return locked


@transaction.atomic
def assess(*, staff: Staff, loan: Loan, **figures: Any) -> None:
    """`figures` are the purpose, the income and the expenses."""
    before = audit.values_of(Assessment.objects.filter(loan=loan).first() or Assessment(), figures)
    if before != figures:
        _lock(staff, loan, weakens=True)
        Assessment.objects.update_or_create(loan=loan, defaults=figures)
        audit.record(staff, gettext_noop("Changed a loan's assessment"), loan, before=before, after=figures)


@transaction.atomic
def add_guarantor(*, staff: Staff, loan: Loan, member: Member, today: date) -> None:
    _lock(staff, loan)
    check_adult(member, today)
    if member.pk == loan.member_id:
        raise ValidationError({"member": _("A member cannot guarantee their own loan.")})
    if Guarantor.objects.get_or_create(loan=loan, member=member)[1]:
        audit.record(staff, gettext_noop("Added a guarantor"), loan, after={"member": member.name})


@transaction.atomic
def remove_guarantor(*, staff: Staff, guarantor: Guarantor) -> None:
    locked = _lock(staff, guarantor.loan, weakens=True)
    own = pledgeable([guarantor.member_id], locked.currency)
    if pledge := locked.collateral.filter(contract__in=list(own), released_on=None).first():
        message = _("This guarantor's deposit %(number)s is pledged for the loan. Release it first.")
        raise ValidationError(message % {"number": pledge.contract})
    audit.record(staff, gettext_noop("Removed a guarantor"), guarantor.loan, before={"member": guarantor.member.name})
    guarantor.delete()


def _free_for(loan: Loan, deposit: Pledgeable, today: date, *replaced: Loan) -> Decimal:
    # A loan that this one renews gives up its claim when it is paid off.
    others = pledges_of(deposit.number, today).exclude(loan__in=[loan, *renewed_by(loan), *replaced])
    return max(deposit.value - sum_of(others, "value"), ZERO)


def _check_pledge(loan: Loan, contract: str, value: Decimal, today: date) -> None:
    if (deposit := pledgeable_for(loan, lock=True).get(contract)) is None:
        raise ValidationError(
            {"contract": _("Choose a live deposit of the borrower or a guarantor, in the loan's currency.")}
        )
    if deposit.matures_on and deposit.matures_on < today:
        raise ValidationError({"contract": _("It has matured, and the day close has yet to renew it or pay it out.")})
    if loan.collateral.filter(contract=contract, released_on=None).exclude(value=value).exists():
        raise ValidationError({"contract": _("It is already pledged for this loan. Release it first.")})
    if value > (free := _free_for(loan, deposit, today)):
        message = _("Only %(free)s of that deposit is not yet pledged.")
        raise ValidationError({"value": message % {"free": format_money(free, loan.currency)}})


@transaction.atomic
def add_collateral(
    *, staff: Staff, loan: Loan, today: date, kind: str, description: str, value: Decimal, contract: str = ""
) -> None:
    """`contract` is the number of a term deposit to block.

    The same one sent twice is recorded once, or it would count twice in provisions.
    """
    locked = _lock(staff, loan)
    if contract:
        _check_pledge(locked, contract, value, today)
        kind, description = Collateral.Kind.DEPOSIT, contract
    since = {"recorded_on": min(today, locked.disbursed_on) if locked.is_application else today}
    pledge, is_new = loan.collateral.get_or_create(
        kind=kind, description=description, value=value, contract=contract, released_on=None, defaults=since
    )
    if is_new:
        audit.record(
            staff, gettext_noop("Recorded collateral"), loan, after={"collateral": str(pledge), "amount": value}
        )


@transaction.atomic
def release_collateral(*, staff: Staff, collateral: Collateral, today: date) -> None:
    locked = _lock(staff, collateral.loan, weakens=True)
    # A deposit was blocked until today, and a late day close has to find it so.
    collateral.released_on = collateral.recorded_on if locked.is_application and not collateral.contract else today
    collateral.save()
    audit.record(
        staff,
        gettext_noop("Released collateral"),
        locked,
        before={"collateral": str(collateral), "amount": collateral.value},
    )


def _type_of(content: bytes) -> str:
    """By its contents, since it will be served as this."""
    if content.startswith(b"%PDF-"):
        return "application/pdf"
    try:
        with Image.open(io.BytesIO(content), formats=_PICTURES) as picture:
            return "image/jpeg" if picture.format == "MPO" else Image.MIME[str(picture.format)]
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise ValidationError({"file": _("Attach a PDF, or a JPEG, PNG or WebP picture.")}) from None


@transaction.atomic
def attach(*, staff: Staff, loan: Loan, filename: str, content: bytes) -> None:
    require(staff, *LENDERS)
    if len(content) > MOST_BYTES:
        raise ValidationError({"file": _("An attachment has %(most)s MB at most.") % {"most": MOST_MEGABYTES}})
    content_type, filename = _type_of(content), "".join(filter(str.isprintable, filename))[-150:]
    lock_loan(loan)
    if loan.attachments.count() >= MOST_ATTACHMENTS:
        raise ValidationError({"file": _("A loan has %(most)s attachments at most.") % {"most": MOST_ATTACHMENTS}})
    Attachment.objects.create(loan=loan, filename=filename, content_type=content_type, content=content, staff=staff)
    audit.record(staff, gettext_noop("Attached a file"), loan, after={"file": filename})


@transaction.atomic
def remove_attachment(*, staff: Staff, attachment: Attachment) -> None:
    _lock(staff, attachment.loan, weakens=True)
    audit.record(staff, gettext_noop("Removed an attachment"), attachment.loan, before={"file": attachment.filename})
    attachment.delete()


def copy_dossier(source: Loan, loan: Loan, today: date, *, whole: bool = False) -> None:
    """Its guarantors and collateral, to a new application of the same member. With `whole`, the rest too."""
    if source.member_id != loan.member_id or loan.guarantors.exists() or loan.collateral.exists():
        return
    Guarantor.objects.bulk_create(Guarantor(loan=loan, member_id=each.member_id) for each in source.guarantors.all())
    if source.currency == loan.currency:
        free = {
            number: _free_for(loan, deposit, today, *([source] if whole else []))
            for number, deposit in pledgeable_for(loan, lock=True).items()
        }
        kept = source.collateral.filter(released_on=None, contract__in=["", *free])
        Collateral.objects.bulk_create(
            Collateral(loan=loan, recorded_on=today, **each)
            for each in kept.values("kind", "description", "value", "contract")
            if not each["contract"] or each["value"] <= free[each["contract"]]
        )
    if whole:
        source.attachments.update(loan=loan)
        Assessment.objects.filter(loan=source).update(loan=loan)
