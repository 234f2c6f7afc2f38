"""A term deposit tariff's settings, grid and early-cancellation bands, and its typical operation."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.typed.fields import AmountField, DateField, RateField
from formulas.limits import MAX_DEPOSIT_DAYS
from products import wording
from products.deposit_conditions import AT_MATURITY, DepositConditions, DepositRate, EarlyBand, TypicalDeposit
from products.forms.fields import CountField
from products.forms.rows import HUNDRED, require_fields
from products.models import Product

PAYOUTS = (AT_MATURITY, 30, 60, 90, 180, 360)


class DepositSettingsForm(forms.Form):
    effective_from = DateField(
        label=_("In force from"),
        help_text=_("Deposits opened or renewed from this day use this version, and keep it until they mature."),
    )
    max_days = CountField(label=_("Longest term, in days"), most=MAX_DEPOSIT_DAYS)
    payouts = forms.TypedMultipleChoiceField(
        label=_("The holder may have the interest paid"),
        choices=lambda: [(days, wording.payout_name(days)) for days in PAYOUTS],
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )
    itf = forms.BooleanField(
        label=_("Withhold the ITF"),
        required=False,
        help_text=_("On cash and transfers. Money that moves to or from the holder's own account bears none."),
    )

    @staticmethod
    def initial_for(conditions: DepositConditions) -> dict[str, Any]:
        return vars(conditions)

    def value(self, grid: Sequence[DepositRate], early: Sequence[EarlyBand]) -> DepositConditions:
        data = self.cleaned_data
        return DepositConditions(
            rates=tuple(grid),
            max_days=data["max_days"],
            payouts=tuple(sorted(set(data["payouts"]))),
            early=tuple(sorted(early, key=lambda band: band.from_day)),
            itf=data["itf"],
        )


class DepositRateForm(forms.Form):
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    min_days = CountField(label=_("From days"), most=MAX_DEPOSIT_DAYS)
    min_amount = AmountField(label=_("From amount"), allow_zero=True)
    tea = RateField(label="TEA")
    lowest_tea = RateField(label=_("Lowest rate"), required=False)
    highest_tea = RateField(label=_("Highest rate"), required=False)

    @staticmethod
    def initial_for(rate: DepositRate) -> dict[str, Any]:
        return vars(rate) | {name: None for name in ("lowest_tea", "highest_tea") if getattr(rate, name) == rate.tea}

    def value(self) -> DepositRate:
        data = {name: self.cleaned_data[name] for name in self.base_fields}
        return DepositRate(**{name: data["tea"] if value is None else value for name, value in data.items()})


class EarlyBandForm(forms.Form):
    NEEDS = {"tea": "rate", "share": "rate", "savings": "product"}

    from_day = CountField(label=_("From day"), least=0, most=MAX_DEPOSIT_DAYS)
    basis = forms.ChoiceField(label=_("It earns"), choices=wording.EARLY_BASES, initial="tea")
    rate = RateField(label=_("Rate"), most=HUNDRED, required=False)
    product = forms.ModelChoiceField(
        Product.objects.with_tariff().filter(kind=Product.Kind.SAVINGS),
        label=_("Product"),
        required=False,
        empty_label="—",
    )

    @staticmethod
    def initial_for(band: EarlyBand) -> dict[str, Any]:
        return vars(band) | {"product": band.product_id}

    def clean(self) -> None:
        needed = self.NEEDS.get(self.cleaned_data.get("basis", ""))
        if needed:
            require_fields(self, needed)
        for name in {"rate", "product"} - {needed}:
            self.cleaned_data[name] = None
            self.errors.pop(name, None)

    def value(self) -> EarlyBand:
        data = self.cleaned_data
        product_id = data["product"] and data["product"].pk
        return EarlyBand(from_day=data["from_day"], basis=data["basis"], rate=data["rate"], product_id=product_id)


class TypicalDepositForm(forms.Form):
    amount = AmountField(label=_("Amount"))
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices)
    days = CountField(label=_("Term in days"), most=MAX_DEPOSIT_DAYS)
    held_days = CountField(label=_("Cancelled early on day"), most=MAX_DEPOSIT_DAYS)
    opened_on = DateField(label=_("Opened on"), required=False, help_text=_("Empty: the version's first day."))

    @staticmethod
    def initial_for(typical: TypicalDeposit, effective_from: date) -> dict[str, Any]:
        return vars(typical) | ({"opened_on": None} if typical.opened_on == effective_from else {})

    def value(self, effective_from: date) -> TypicalDeposit:
        return TypicalDeposit(**self.cleaned_data | {"opened_on": self.cleaned_data["opened_on"] or effective_from})
