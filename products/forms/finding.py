from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.pages.forms import refusals_shown_on
from core.typed.fields import AmountField, DateField, RateField
from formulas.checks import terms_problems
from formulas.errors import refuse_any
from formulas.terms import LoanTerms, Tariff
from products.models import Product
from products.sheets.finding import FoundTariff, find_conventions
from products.sheets.reading import read_sheet


class FindingForm(forms.Form):
    """The last two fields are for starting a tariff from what was found."""

    amount = AmountField(label=_("Amount"), help_text=_("Without any premium that was added to it."))
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    rate = RateField(label=_("Rate"))
    unit = forms.ChoiceField(label=_("It is a"), choices=[("tea", "TEA"), ("tem", "TEM")])
    disbursed_on = DateField(label=_("Disbursement date"))
    sheet = forms.CharField(
        label=_("Schedule"),
        max_length=200_000,
        strip=False,
        widget=forms.Textarea({"class": "pasted", "spellcheck": "false", "wrap": "off"}),
        help_text=_(
            "Copy its rows from a spreadsheet or a PDF, with or without headings. Columns may be in any order."
        ),
    )
    name = forms.CharField(label=_("Name of the product"), max_length=80, required=False)
    credit_type = forms.ChoiceField(label=_("Type of credit"), choices=Product.CreditType.choices, required=False)

    def findings(self) -> list[FoundTariff] | None:
        """None if the form is wrong; the reasons are then its errors."""
        if self.is_valid():
            with refusals_shown_on(self):
                data: dict[str, Any] = self.cleaned_data
                tariff = Tariff(data["rate"], "monthly").at_rate(**{data["unit"]: data["rate"]})
                like = LoanTerms(data["amount"], data["currency"], data["disbursed_on"], 1, tariff)
                refuse_any(each.at("rate") if "tariff" in each.field else each for each in terms_problems(like))
                return find_conventions(like, read_sheet(data["sheet"], data["disbursed_on"]))
        return None
