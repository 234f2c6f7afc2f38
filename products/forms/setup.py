"""A product's own details, and the rows of the dated tables."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.typed.fields import DateField, RateField
from products.models import Product
from products.services import DETAILS, settled_fields
from products.styles import STYLES


class ProductForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=80, widget=forms.TextInput({"autofocus": True}))
    code = forms.SlugField(
        label=_("Code"),
        max_length=40,
        required=False,
        help_text=_("For imports and file names. Empty: made from the name."),
    )
    description = forms.CharField(
        label=_("Description"),
        max_length=400,
        required=False,
        widget=forms.Textarea,
        help_text=_("Printed in the disclosure and on the public tariff sheet. Write it in Spanish."),
    )
    kind = forms.ChoiceField(
        label=_("Kind of product"), choices=Product.Kind.choices, initial=Product.Kind.LOAN, widget=forms.RadioSelect
    )
    credit_type = forms.ChoiceField(
        label=_("Type of credit"),
        choices=Product.CreditType.choices,
        required=False,
        help_text=_("It decides how arrears are classed. The rate caps cover every type but mortgages."),
    )
    savings_type = forms.ChoiceField(
        label=_("How the account works"), choices=Product.SavingsType.choices, required=False
    )
    records_employer = forms.BooleanField(label=_("Record the employer, for payroll deduction"), required=False)

    def __init__(self, data: Any, *, product: Product | None = None) -> None:
        super().__init__(data, initial={name: getattr(product, name) for name in DETAILS} if product else None)
        for name in settled_fields(product) if product else ():
            self.fields[name].disabled = True


class WithdrawalForm(forms.Form):
    withdrawn_on = DateField(label=_("Last day on sale"), required=False, help_text=_("Empty: it stays on sale."))


class CapForm(forms.Form):
    since = DateField(
        label=_("In force from"), help_text=_("The central bank resets the cap each 1 May and 1 November.")
    )
    soles = RateField(label=_("Highest TEA in soles"), places=4, required=False, help_text=_("Empty: unknown."))
    dollars = RateField(label=_("Highest TEA in dollars"), places=4, required=False, help_text=_("Empty: unknown."))
    moratory_share = RateField(label=_("Highest moratory rate, as a share of the cap"), places=4, most=Decimal(100))


class ItfRateForm(forms.Form):
    since = DateField(label=_("In force from"))
    rate = RateField(
        label=_("Rate"), most=Decimal(5), help_text=_("As a percentage: 0.005 is five céntimos on 1,000 soles.")
    )


class HolidayForm(forms.Form):
    day = DateField(label=_("Date"))
    name = forms.CharField(label=_("Name"), max_length=80)
    excuses_dues = forms.BooleanField(
        label=_("Instalments due that day are on time until the next working day"),
        help_text=_("For loans already signed too. Their schedules stay, and the favour cannot be taken back."),
        required=False,
    )


class SendBackForm(forms.Form):
    reason = forms.CharField(label=_("What should change"), max_length=300, widget=forms.TextInput({"autofocus": True}))


class NewProductForm(ProductForm):
    style = forms.ChoiceField(
        label=_("Start from"),
        choices=[(name, style.label) for name, style in STYLES.items()],
        required=False,
        help_text=_("You can change every setting on the next page."),
    )


class EditionForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=forms.TextInput({"autofocus": True}))
    after = forms.IntegerField(min_value=1, max_value=9999, widget=forms.HiddenInput)
