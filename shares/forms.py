import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.typed.fields import AmountField, DateField, FigureInput, RateField
from ledger.forms import DatedForm, MoneyForm
from ledger.joint import Payable
from products.forms.fields import CountField
from shares.models import CURRENCY, ShareAccount

_CONTRACT = re.compile(r"[A-Z]{2}-[0-9]{1,12}")
_NO_LIMIT = _("Empty: it does not count.")


def _soles(label: Any, help_text: Any = "", *, required: bool = True) -> AmountField:
    return AmountField(label=label, help_text=help_text, currency=CURRENCY, allow_zero=True, required=required)


class BylawsForm(forms.Form):
    admission_fee = _soles(_("Admission fee"), _("The cooperative's income. It is not returned."))
    first_contribution = _soles(_("First contribution"), _("Paid on admission, as share capital."))
    monthly_contribution = _soles(_("Monthly contribution"), _("From the month after admission."))
    months_allowed = CountField(
        label=_("Months of contributions that may be owed"), least=0, most=600, required=False, help_text=_NO_LIMIT
    )
    least_balance = _soles(_("Least share capital"), _NO_LIMIT, required=False)
    days_late_allowed = CountField(
        label=_("Days that a loan may be late"), least=0, most=3600, required=False, help_text=_NO_LIMIT
    )
    yearly_limit = RateField(
        label=_("Share of the capital that may be returned in a year"),
        places=2,
        most=Decimal(100),
        help_text=_("The law says 10. Past it, settling a member who leaves shows a warning."),
    )


class AdmissionForm(DatedForm, MoneyForm):
    pass


class CollectionForm(DatedForm, MoneyForm):
    """One amount for each contract, named by its number."""

    def __init__(self, *args: Any, payables: Sequence[Payable], **kwargs: Any) -> None:
        super().__init__(*args, currency=CURRENCY, **kwargs)
        self.payables = payables
        labels = {each.number: f"{each.label} · {each.number}" for each in payables}
        # An amount for one that has ended since the page was opened must be refused, and not dropped in silence.
        self.numbers = [*labels, *(name for name in self.data if _CONTRACT.fullmatch(name) and name not in labels)]
        for number in self.numbers:
            widget = FigureInput({"autofocus": number == self.numbers[0]})
            self.fields[number] = _soles(labels.get(number, number), required=False)
            self.fields[number].widget = widget
        self.initial |= {each.number: each.due for each in payables if each.due}  # type: ignore[operator]

    @property
    def rows(self) -> list[tuple[Payable, forms.BoundField]]:
        return [(each, self[each.number]) for each in self.payables]

    @property
    def amounts(self) -> dict[str, Decimal]:
        return {number: amount for number in self.numbers if (amount := self.cleaned_data[number])}


class LeavingForm(MoneyForm):
    cause = forms.ChoiceField(
        label=_("Cause"),
        choices=[
            (ShareAccount.Status.RESIGNED, _("Resignation")),
            (ShareAccount.Status.EXCLUDED, _("Exclusion")),
            (ShareAccount.Status.DECEASED, _("Death")),
        ],
        initial=ShareAccount.Status.RESIGNED,
        widget=forms.RadioSelect,
    )
    # The service asks for it, so that the preview shows before it is typed.
    reason = forms.CharField(
        label=_("Reason"),
        max_length=300,
        required=False,
        help_text=_("The letter, agreement or certificate behind it."),
    )


class PadronForm(forms.Form):
    on = DateField(label=_("As of"))

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today

    def clean_on(self) -> date:
        day: date = self.cleaned_data["on"]
        if day > self.today:
            raise forms.ValidationError(_("Choose today or an earlier day."))
        return day
