import io
from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from core.access import EVERYONE, LENDERS, StaffRequest, allow, within_branch
from core.models import Role
from core.pages.forms import refusals_as_messages, refusals_shown_on
from core.trail import audit
from loans.forms.applications import AssessmentForm, AttachmentForm, CollateralForm, GuarantorForm
from loans.models import Assessment, Attachment, Loan
from loans.selectors import dossier_of, pledgeable_for
from loans.services import dossier
from loans.views.lookup import find_loan, whole_number

_FORMS: dict[str, type[forms.Form]] = {
    "assessment": AssessmentForm,
    "guarantor": GuarantorForm,
    "attachment": AttachmentForm,
}


def _add(request: StaffRequest, loan: Loan, part: str, typed: dict[str, Any]) -> None:
    staff, today = request.user, request.today
    adders: dict[str, Callable[[], None]] = {
        "assessment": lambda: dossier.assess(staff=staff, loan=loan, **typed),
        "guarantor": lambda: dossier.add_guarantor(staff=staff, loan=loan, today=today, **typed),
        "collateral": lambda: dossier.add_collateral(staff=staff, loan=loan, today=today, **typed),
        "attachment": lambda: dossier.attach(
            staff=staff, loan=loan, filename=typed["file"].name, content=typed["file"].read(dossier.MOST_BYTES + 1)
        ),
    }
    adders[part]()


def _remove(request: StaffRequest, loan: Loan) -> None:
    """One that is already gone is no fault."""
    part, _colon, number = request.POST["remove"].partition(":")
    staff, pk = request.user, whole_number(number)
    if part == "guarantor" and (guarantor := loan.guarantors.filter(pk=pk).first()):
        dossier.remove_guarantor(staff=staff, guarantor=guarantor)
    elif part == "collateral" and (collateral := loan.collateral.filter(pk=pk, released_on=None).first()):
        dossier.release_collateral(staff=staff, collateral=collateral, today=request.today)
    elif part == "attachment" and (attachment := loan.attachments.defer("content").filter(pk=pk).first()):
        dossier.remove_attachment(staff=staff, attachment=attachment)


@allow(*EVERYONE)
def dossier_page(request: StaffRequest, number: str) -> HttpResponse:
    """Each of its small forms names its `part`."""
    loan, part = find_loan(number), request.POST.get("part")
    audit.record_lookup(request.user, loan, loan.branch)
    if "remove" in request.POST:
        with refusals_as_messages(request):
            _remove(request, loan)
        return redirect(request.path)
    initial: Any = Assessment.objects.filter(loan=loan).values().first()
    kinds: dict[str, Callable[..., forms.Form]] = {**_FORMS}
    kinds["collateral"] = partial(CollateralForm, deposits=pledgeable_for(loan).values())
    shown = {
        name: kind(request.POST, request.FILES) if name == part else kind(initial=initial)
        for name, kind in kinds.items()
    }
    if part in shown and shown[part].is_valid():
        with refusals_shown_on(shown[part]):
            _add(request, loan, part, shown[part].cleaned_data)
            return redirect(request.path)
    is_lender = bool(set(LENDERS) & set(request.user.roles))
    context = {"title": _("Dossier"), "loan": loan, "forms": shown, "may_attach": is_lender, **dossier_of(loan)}
    context["may_change"] = request.user.is_supervisor or (is_lender and loan.is_application)
    return render(request, "loans/dossier.html", context)


@allow(*LENDERS, Role.COMPLIANCE)
def attachment(request: StaffRequest, number: str, pk: int) -> FileResponse:
    """Unlike the loan's page, it is only for the loan's own branch: it may be a payslip or an identity card."""
    found = get_object_or_404(
        within_branch(Attachment.objects.filter(loan__number=number), request.user, "loan__branch"), pk=pk
    )
    response = FileResponse(
        io.BytesIO(found.content), as_attachment=True, filename=found.filename, content_type=found.content_type
    )
    response["Cache-Control"] = "private, no-store"
    return response
