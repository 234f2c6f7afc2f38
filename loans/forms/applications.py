"""The forms of an application, its dossier and its approval."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.models import Staff
from core.money import format_money
from core.organization.staff import officers_for
from core.typed.fields import AmountField
from ledger.contracts import Pledgeable
from ledger.forms import OrderForm
from loans.forms.servicing import DifficultyField
from loans.models import Assessment, Collateral, Loan
from loans.services.approval import request_behind
from loans.services.renewals import renewable
from members.fields import MemberField
from products.forms.loan_request import LoanRequestForm


class RenewedLoansField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Loan) -> str:
        return f"{obj.number} · {obj.product} · {format_money(obj.balance, obj.currency)}"


class AssessmentForm(forms.Form):
    purpose = forms.CharField(label=_("Purpose"), max_length=200, required=False)
    income = AmountField(label=_("Monthly income"), allow_zero=True, required=False)
    expenses = AmountField(label=_("Monthly expenses"), allow_zero=True, required=False)

    def assessment(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in AssessmentForm.base_fields}


class ApplicationForm(OrderForm, AssessmentForm, LoanRequestForm):
    member = MemberField()
    officer = forms.ModelChoiceField(Staff.objects.none(), label=_("Officer"), required=False, empty_label=None)
    declined = forms.MultipleChoiceField(
        label=_("Except these covers"), required=False, widget=forms.CheckboxSelectMultiple
    )
    employer = forms.CharField(label=_("Employer"), max_length=120, required=False)
    pays_off = RenewedLoansField(
        Loan.objects.none(),
        label=_("Pay off with this loan"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": _("A loan that was marked is not a live loan of this member.")},
    )
    in_difficulty = DifficultyField(required=False)
    refinancing_reason = forms.CharField(label=_("What the difficulty is"), max_length=300, required=False)

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["officer"].queryset = officers_for(staff) | Staff.objects.filter(
            pk=kwargs.get("initial", {}).get("kept_officer")
        )
        self.initial.setdefault("officer", staff.pk)
        self.covers = {
            each.charge.code: each.name
            for group in self._tariffs.values()
            for one in group
            for each in one.optional_charges
        }
        fields["declined"].choices = self.covers.items()
        with suppress(ValidationError):
            if member := self.fields["member"].to_python(self["member"].value()):
                self.fields["pays_off"].queryset = renewable(member.pk)  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("pays_off") and data.get("in_difficulty") == "":
            self.add_error("in_difficulty", self.fields["in_difficulty"].error_messages["required"])
        if not (data.get("pays_off") and data.get("in_difficulty")):
            data["refinancing_reason"] = ""
        elif data.get("refinancing_reason") == "":
            self.add_error("refinancing_reason", _("Say what the difficulty is. A refinancing must be documented."))
        return data

    @property
    def asks_covers_when(self) -> str:
        return self._rule(lambda conditions: len({each.charge.code for each in conditions.optional_charges}) > 1)

    def accepted_covers(self) -> frozenset[str] | None:
        declined = self["declined"].value()
        return frozenset(self.covers.keys() - set(declined)) if declined else None

    def details(self) -> dict[str, Any]:
        """Those of a `LoanApplication`."""
        typed = {name: self.cleaned_data[name] for name in ("member", "officer", "employer", "refinancing_reason")}
        request = self.loan_request(covers=self.accepted_covers())
        return {
            **typed,
            "request": request,
            "pays_off": list(self.cleaned_data["pays_off"]),
            "assessment": self.assessment(),
        }

    @property
    def renewable_ids(self) -> str:
        return ",".join(str(loan.pk) for loan in self.fields["pays_off"].queryset)  # type: ignore[attr-defined]

    def marked_loans(self) -> list[Loan]:
        """For the preview, which comes before the rest of the form is right."""
        marked = self["pays_off"].value() or []
        with suppress(ValidationError):
            return list(self.fields["pays_off"].clean([marked] if isinstance(marked, str) else marked))
        return []

    @property
    def asks_employer_when(self) -> str:
        keys = [key for key, product in self.products.items() if product.records_employer]
        return f"product={','.join(keys)}" if keys else ""


def as_applied_for(loan: Loan, today: date) -> dict[str, Any]:
    """What an `ApplicationForm` starts from, to edit an application or to copy one."""
    request = request_behind(loan)
    optional = {
        each.charge.code
        for each in loan.version.loan.charges_for(loan.currency, request.frequency or "")
        if each.optional
    }
    declined = optional - (request.covers or set())
    assessment: Any = Assessment.objects.filter(loan=loan).values("purpose", "income", "expenses").first() or {}
    is_stale = request.disbursed_on < today
    wait = timedelta(0) if loan.is_application else today - request.disbursed_on  # Only a copy moves its dates.
    shifted = tuple(replace(row, due_on=row.due_on + wait) for row in request.plan)
    return {
        **vars(request),
        **assessment,
        **({"disbursed_on": today, "first_due_on": None, "plan": shifted} if is_stale else {}),
        "amount": loan.amount_asked or loan.amount.amount,
        "product": loan.product_id,
        "member": loan.member_id,
        "officer": loan.officer_id,
        "kept_officer": loan.officer_id,
        "employer": loan.employer,
        "insurance_consent": "no" if optional and declined == optional else "yes",
        "declined": [] if declined == optional else sorted(declined),
        "pays_off": list(loan.renewals.values_list("earlier", flat=True)),
        "in_difficulty": "" if not loan.renewals.exists() else "yes" if loan.refinancing_reason else "no",
        "refinancing_reason": loan.refinancing_reason,
    }


class ApprovalForm(forms.Form):
    """It has an amount for each loan, which may be less than was asked for."""

    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, loans: Mapping[str, Loan]) -> None:
        initial = {name: loan.amount.amount for name, loan in loans.items()}
        super().__init__(data, initial={**initial, "seen": sum(loan.revision for loan in loans.values())})
        for name, loan in loans.items():
            self.fields[name] = AmountField(label=_("Amount to approve"), currency=loan.currency, required=False)
            self.fields[name].widget.attrs["aria-label"] = f"{_('Amount to approve')}: {loan.member.name}"


class GuarantorForm(forms.Form):
    member = MemberField(label=_("Add a guarantor"))


class CollateralForm(forms.Form):
    ELSEWHERE = "other"

    kind = forms.ChoiceField(label=_("Kind of collateral"), choices=[("", "—"), *Collateral.Kind.choices])
    description = forms.CharField(label=_("Description"), max_length=200)
    contract = forms.ChoiceField(
        label=_("Term deposit"), required=False, help_text=_("It cannot be taken out while the loan is live.")
    )
    value = AmountField(label=_("What it would fetch"))

    def __init__(self, *args: Any, deposits: Iterable[Pledgeable] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(each.number, each.label) for each in deposits]
        elsewhere = (self.ELSEWHERE, _("Another one, which is not blocked here"))
        self.fields["contract"].choices = [("", "—"), *choices, elsewhere] if choices else []  # type: ignore[attr-defined]
        self.offers_deposits = bool(choices)

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("kind") != Collateral.Kind.DEPOSIT:
            self.errors.pop("contract", None)
            data["contract"] = ""
        elif data.get("contract") == self.ELSEWHERE:
            data["contract"] = ""
        elif self.offers_deposits:
            self.errors.pop("description", None)
            data["description"] = ""
            if data.get("contract") == "":
                self.add_error("contract", _("Choose one."))


class AttachmentForm(forms.Form):
    file = forms.FileField(
        label=_("Add a file"),
        help_text=_("A PDF or a picture, up to 10 MB."),
        widget=forms.FileInput({"accept": ".pdf,.jpg,.jpeg,.png,.webp"}),
        error_messages={"required": _("Choose the file.")},
    )
