"""Fields that the simulator, the tariff editor and the sheet check share."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.typed.fields import AmountField, DateField, FigureInput, RateField
from formulas.limits import MAX_INSTALLMENTS
from products.conditions import Every
from products.wording import frequency_name


def as_every(text: str) -> Every:
    return text if text == "monthly" else int(text)


class CountField(forms.IntegerField):
    def __init__(self, *, most: int, least: int = 1, **kwargs: Any) -> None:
        widget = FigureInput({"inputmode": "numeric"})
        super().__init__(min_value=least, max_value=most, widget=widget, **kwargs)


class FrequencyField(forms.TypedChoiceField):
    """The usual frequencies. `offer` adds others."""

    USUAL: tuple[Every, ...] = ("monthly", 1, 7, 14, 15, 28, 30)

    def __init__(self, *, empty_label: Any, **kwargs: Any) -> None:
        self.empty_label = empty_label
        super().__init__(coerce=as_every, empty_value=None, required=False, **kwargs)

    def offer(self, frequencies: Any) -> None:
        self.choices = [
            ("", self.empty_label),
            *((every, frequency_name(every)) for every in dict.fromkeys(frequencies)),
        ]


class LoanFields(forms.Form):
    """The terms of one loan."""

    amount = AmountField(label=_("Amount"))
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    installments = CountField(label=_("Instalments"), most=MAX_INSTALLMENTS)
    frequency = FrequencyField(label=_("Frequency"), empty_label=_("The tariff's usual one"))
    tea = RateField(label=_("Agreed TEA"), required=False, help_text=_("Empty: the tariff's."))
    disbursed_on = DateField(label=_("Disbursement date"))
    first_due_on = DateField(label=_("First due date"), required=False, help_text=_("Empty: one period later."))
    vehicle_price = AmountField(label=_("Price of the vehicle"), required=False)
    conversion_price = AmountField(label=_("Gas conversion"), required=False, allow_zero=True)
    gps_price = AmountField(label=_("GPS unit"), required=False, allow_zero=True)
    exchange_rate = RateField(
        label=_("Exchange rate"), required=False, unit="", help_text=_("1 if the prices are in the loan's currency.")
    )

    def clean_amount(self) -> Any:
        """An amount typed with the other currency's symbol is refused."""
        currency = self["currency"].data if "currency" in self.fields else None
        return AmountField(currency=currency if currency in Currency.values else None).clean(self["amount"].data)
