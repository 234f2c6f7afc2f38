"""Fields that the simulator and the tariff editor share."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.fields import AmountField, FigureInput, RateField
from products.conditions import Every

VEHICLE_FIELDS = ("vehicle_price", "conversion_price", "gps_price", "exchange_rate")


def as_every(text: str) -> Every:
    return text if text == "monthly" else int(text)


class CountField(forms.IntegerField):
    def __init__(self, *, most: int, least: int = 1, **kwargs: Any) -> None:
        widget = FigureInput({"inputmode": "numeric"})
        super().__init__(min_value=least, max_value=most, widget=widget, **kwargs)


class VehicleFields(forms.Form):
    vehicle_price = AmountField(label=_("Price of the vehicle"), required=False)
    conversion_price = AmountField(label=_("Gas conversion"), required=False, allow_zero=True)
    gps_price = AmountField(label=_("GPS unit"), required=False, allow_zero=True)
    exchange_rate = RateField(
        label=_("Exchange rate"), required=False, unit="", help_text=_("1 if the prices are in the loan's currency.")
    )
