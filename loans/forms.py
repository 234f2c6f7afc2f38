from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models import Staff
from core.typed.fields import AmountField, DateField
from ledger.forms import MoneyForm, OrderForm, ReasonForm
from loans.models import Loan
from loans.payments import Tender
from members.fields import MemberField
from products.forms.loan_request import LoanRequestForm

NO_CHOICE = "none"


class ApplicationForm(OrderForm, LoanRequestForm):
    member = MemberField()
    employer = forms.CharField(label=_("Employer"), max_length=120, required=False)

    @property
    def asks_employer_when(self) -> str:
        keys = [key for key, product in self.products.items() if product.records_employer]
        return f"product={','.join(keys)}" if keys else ""


class RejectionForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=forms.Textarea({"autofocus": True}))


class DatedMoneyForm(MoneyForm):
    """A supervisor may give it a past date, and then says why."""

    reason = forms.CharField(label=_("Reason, if the date is past"), max_length=300, required=False)

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not staff.is_supervisor:
            self.fields["reason"].widget = forms.HiddenInput()


class DisbursementForm(DatedMoneyForm):
    disbursed_on = DateField(label=_("Disbursement date"))
    first_due_on = DateField(label=_("First due date"), required=False, help_text=_("Empty: one period later."))


class ChoiceFields(forms.Form):
    """What the client asks a payment to do."""

    intent = forms.ChoiceField(
        label=_("Apply as"),
        required=False,
        initial="",
        choices=[
            ("", _("Usual rule")),
            ("advance", _("Advance of instalments")),
            ("prepayment", _("Prepayment")),
            ("payoff", _("Payoff")),
        ],
        help_text=_("By the usual rule, more than two instalments is a prepayment."),
    )
    reduce = forms.ChoiceField(
        label=_("The client's choice"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("term", _("Shorter term")),
            ("installment", _("Lower instalment")),
            (NO_CHOICE, _("The client does not choose: the term is shortened")),
        ],
    )

    @property
    def reduction(self) -> str | None:
        """As `Tender.reduce` takes it."""
        chosen: str = self.cleaned_data["reduce"]
        return {"": None, NO_CHOICE: ""}.get(chosen, chosen)


class PaymentForm(DatedMoneyForm, ChoiceFields):
    amount = AmountField(label=_("Amount"), help_text=_("Any ITF goes on top."))
    on = DateField(label=_("Payment date"), initial=timezone.localdate, help_text=_("A future date gives a quote."))
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, loan: Loan, **kwargs: Any) -> None:
        super().__init__(*args, currency=loan.currency, member_id=loan.member_id, **kwargs)
        self.fields["amount"].widget.attrs |= {"autofocus": True, "data-suggested": not self.is_bound}

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("intent") == "payoff":
            self.cleaned_data["amount"] = None
            self.errors.pop("amount", None)
        return super().clean()

    def tender(self) -> Tender:
        data = self.cleaned_data
        return Tender(
            on=data["on"], amount=data["amount"], intent=data["intent"], reduce=self.reduction, reason=data["reason"]
        )


class WaiverForm(ReasonForm):
    on = DateField(label=_("Late charges up to"), initial=timezone.localdate)
    amount = AmountField(label=_("Amount to waive"), required=False, help_text=_("Empty: all of them."))

    field_order = ["on", "amount", "reason"]


class RecoveryForm(MoneyForm):
    amount = AmountField(label=_("Amount"), help_text=_("Any ITF goes on top."))
