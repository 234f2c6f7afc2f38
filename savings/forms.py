from django import forms

from core.fields import AmountField, RateField


class ItfForm(forms.Form):
    amount = AmountField()
    rate = RateField()
