"""The forms of a disbursement, and of what follows it."""

from collections.abc import Callable
from datetime import date
from typing import Any, Literal

from django import forms
from django.utils.translation import gettext_lazy as _

from core.models import Staff
from core.pages.forms import refusals_shown_on
from core.typed.fields import AmountField, DateField, RateField
from formulas.events import Intent, Reduction
from formulas.limits import MAX_INSTALLMENTS
from ledger.forms import CorrectionForm, MoneyForm, OrderForm
from ledger.models import Channel
from loans.models import Loan
from loans.services.payments import Tender
from loans.services.rescheduling import NewTerms
from products.forms.fields import CountField

NO_CHOICE = "none"


class DifficultyField(forms.TypedChoiceField):
    """The answer decides whether new terms are a refinancing."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(
            label=_("Is it because the client has difficulty paying?"),
            choices=[("no", _("No")), ("yes", _("Yes: it is a refinancing"))],
            coerce=lambda value: value == "yes",
            widget=forms.RadioSelect,
            error_messages={"required": _("Answer yes or no. It decides the class of the loan.")},
            **kwargs,
        )


class DatedMoneyForm(MoneyForm):
    """A past date needs a reason, and a supervisor. A teller sees the box for it only once that comes up."""

    reason = forms.CharField(label=_("Reason, if the date is past"), max_length=300, required=False)

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._is_supervisors = staff.is_supervisor

    @property
    def asks_reason(self) -> bool:
        return bool(self._is_supervisors or self["reason"].data or self["reason"].errors)


class DisbursementForm(DatedMoneyForm):
    disbursed_on = DateField(label=_("Disbursement date"))
    first_due_on = DateField(label=_("First due date"), required=False, help_text=_("Empty: one period later."))

    def previewed(self, preview_of: Callable[[date, date | None, Channel], Any], today: date) -> dict[str, Any]:
        """The context of the page's preview, for a loan or for a group."""
        if self.is_valid():
            with refusals_shown_on(self):
                data = self.cleaned_data
                preview = preview_of(data["disbursed_on"], data["first_due_on"], Channel(data["channel"]))
                return {**preview._asdict(), "cash": self.cash(preview.total), "is_quote": data["disbursed_on"] > today}
        return {"problems": self}


class ChoiceFields(forms.Form):
    """What the client asks a payment to do."""

    intent = forms.ChoiceField(
        label=_("Apply as"),
        required=False,
        initial="",
        choices=[
            ("", _("Usual rule")),
            (Intent.ADVANCE, _("Advance of instalments")),
            (Intent.PREPAYMENT, _("Prepayment")),
            (Intent.PAYOFF, _("Payoff")),
        ],
        help_text=_("By the usual rule, more than two instalments is a prepayment."),
    )
    reduce = forms.ChoiceField(
        label=_("The client's choice"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            (Reduction.TERM, _("Shorter term")),
            (Reduction.INSTALLMENT, _("Lower instalment")),
            (NO_CHOICE, _("The client does not choose: the term is shortened")),
        ],
    )

    @property
    def reduction(self) -> Reduction | Literal[""] | None:
        """As `Tender.reduce` takes it."""
        chosen = self.cleaned_data["reduce"]
        return "" if chosen == NO_CHOICE else Reduction(chosen) if chosen else None


class PaymentForm(DatedMoneyForm, ChoiceFields):
    amount = AmountField(label=_("Amount"), help_text=_("Any ITF goes on top."))
    on = DateField(label=_("Payment date"), help_text=_("A future date gives a quote."))
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, loan: Loan, **kwargs: Any) -> None:
        super().__init__(*args, currency=loan.currency, member_id=loan.member_id, **kwargs)
        self.fields["amount"].widget.attrs |= {"autofocus": True, "data-suggested": not self.is_bound}

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("intent") == Intent.PAYOFF:
            self.cleaned_data["amount"] = None
            self.errors.pop("amount", None)
        return super().clean()

    def tender(self) -> Tender:
        data = self.cleaned_data
        return Tender(
            on=data["on"], amount=data["amount"], intent=data["intent"], reduce=self.reduction, reason=data["reason"]
        )


class WaiverForm(CorrectionForm):
    on = DateField(label=_("Late charges up to"))
    amount = AmountField(label=_("Amount to waive"), required=False, help_text=_("Empty: all of them."))

    field_order = ["on", "amount", "reason"]


class RecoveryForm(MoneyForm):
    amount = AmountField(label=_("Amount"), help_text=_("Any ITF goes on top."))


class RescheduleForm(OrderForm):
    """It asks for the rate in the unit that the loan has."""

    installments = CountField(label=_("New number of instalments"), most=MAX_INSTALLMENTS)
    first_due_on = DateField(label=_("First due date"), required=False, help_text=_("Empty: one period later."))
    tea = RateField(label=_("New TEA"), required=False, help_text=_("Empty: it does not change."))
    tem = RateField(label=_("New TEM"), required=False, help_text=_("Empty: it does not change."))
    on = DateField(label=_("Date of the agreement"))
    in_difficulty = DifficultyField()
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=forms.Textarea({"rows": 2}))
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, by_month: bool, is_preview: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["tea" if by_month else "tem"]
        self.fields["installments"].widget.attrs["autofocus"] = True
        if is_preview:
            del self.fields["in_difficulty"], self.fields["reason"]

    def new_terms(self) -> NewTerms:
        return NewTerms(**{name: value for name, value in self.cleaned_data.items() if name not in ("key", "seen")})
