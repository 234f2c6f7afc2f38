"""A savings tariff's settings and tiers, and its typical operation."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.money import Currency
from core.typed.fields import AmountField, DateField, RateField
from formulas.savings_rates import Tier, Upkeep
from products import wording
from products.conditions import SavingsConditions, SavingsRate
from products.forms.conditions import rare_choice

_NO_FEE, _NEVER_WAIVED = _("Empty: no fee."), _("Empty: never waived.")


class SavingsSettingsForm(forms.Form):
    effective_from = DateField(
        label=_("In force from"),
        help_text=_(
            "Every account follows it from this day. A lower rate, or a new or higher fee, needs 45 days' notice."
        ),
    )
    PEN = RateField(label=_("TEA in soles"), required=False, help_text=_("Empty: not offered."))
    USD = RateField(label=_("TEA in dollars"), required=False, help_text=_("Empty: not offered."))
    interest = forms.ChoiceField(
        label=_("Interest"),
        choices=wording.SAVINGS_INTEREST,
        help_text=_("Each day's closing balance earns. Interest that is added to the balance earns from the 1st."),
    )
    itf = forms.BooleanField(
        label=_("Withhold the ITF"),
        required=False,
        help_text=_("From each deposit and withdrawal. Salary, pension and CTS accounts are exempt."),
    )
    accrual = rare_choice(_("How interest accrues"), wording.EARNINGS)
    tiering = rare_choice(_("With tiers"), wording.TIERINGS)
    fee_PEN = AmountField(
        label=_("Monthly fee in soles"), currency="PEN", required=False, allow_zero=True, help_text=_NO_FEE
    )
    waived_PEN = AmountField(label=_("Waived from, in soles"), currency="PEN", required=False, help_text=_NEVER_WAIVED)
    fee_USD = AmountField(
        label=_("Monthly fee in dollars"), currency="USD", required=False, allow_zero=True, help_text=_NO_FEE
    )
    waived_USD = AmountField(
        label=_("Waived from, in dollars"), currency="USD", required=False, help_text=_NEVER_WAIVED
    )

    @property
    def has_fee(self) -> bool:
        return any(self[f"{name}_{code}"].value() for name in ("fee", "waived") for code in Currency.values)

    @staticmethod
    def initial_for(conditions: SavingsConditions) -> dict[str, Any]:
        initial = dict(vars(conditions))
        for rate in conditions.rates:
            initial[rate.currency] = rate.tea
            if fee := rate.upkeep:
                initial |= {f"fee_{rate.currency}": fee.amount, f"waived_{rate.currency}": fee.waived_from}
        return initial

    def clean(self) -> None:
        data = self.cleaned_data
        for code in Currency.values:
            if data.get(f"waived_{code}") and not data.get(f"fee_{code}") and f"fee_{code}" not in self.errors:
                self.add_error(f"fee_{code}", _("Give the fee, or clear the balance that waives it."))
            elif data.get(f"fee_{code}") and data.get(code, "") is None:
                self.add_error(code, _("Give a TEA in this currency, or clear its fee."))

    def value(self, tiers: Sequence[tuple[str, Tier]] = ()) -> SavingsConditions:
        data, rates = self.cleaned_data, []
        if any(data[code] is None for code, _tier in tiers):
            raise ValidationError({"tiers": _("A tier is in a currency that has no TEA above.")})
        for code in (code for code in Currency.values if data[code] is not None):
            own = sorted((tier for currency, tier in tiers if currency == code), key=lambda tier: tier.from_balance)
            upkeep = Upkeep(data[f"fee_{code}"], data[f"waived_{code}"]) if data[f"fee_{code}"] else None
            rates.append(SavingsRate(currency=code, tea=data[code], tiers=tuple(own), upkeep=upkeep))
        settings = {name: data[name] for name in ("interest", "itf", "accrual", "tiering")}
        return SavingsConditions(rates=tuple(rates), **settings)


class TierForm(forms.Form):
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices, initial=Currency.PEN)
    from_balance = AmountField(label=_("From a balance of"))
    tea = RateField(label="TEA")

    @staticmethod
    def initial_for(listed: tuple[str, Tier]) -> dict[str, Any]:
        currency, tier = listed
        return {"currency": currency, "from_balance": tier.from_balance, "tea": tier.tea}

    def value(self) -> tuple[str, Tier]:
        data = self.cleaned_data
        return data["currency"], Tier(data["from_balance"], data["tea"])


class TypicalSavingsForm(forms.Form):
    currency = forms.ChoiceField(label=_("Currency"), choices=Currency.choices)
    as_of = DateField(label=_("Worked out through"))
    itf_exempt = forms.BooleanField(label=_("The example's account is exempt from the ITF"), required=False)
