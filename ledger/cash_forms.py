"""The forms of tills and vaults."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy as _

from core.confirming import confirmed_in
from core.money import Currency, format_money
from core.typed.fields import AmountField
from formulas.money import ZERO
from ledger.denominations import DENOMINATIONS, Counted, worth
from ledger.forms import MoneyForm, OrderForm


class CashForm(forms.Form):
    """An amount of cash in each currency."""

    PEN = AmountField(label=Currency.PEN.label, currency=Currency.PEN, allow_zero=True, required=False)
    PEN.widget.attrs["autofocus"] = True
    USD = AmountField(label=Currency.USD.label, currency=Currency.USD, allow_zero=True, required=False)

    def amounts(self) -> dict[str, Decimal]:
        return {currency: self.cleaned_data[currency] or ZERO for currency in Currency.values}


class CountForm(CashForm):
    """Each currency is counted by denomination, or given as a total."""

    reason = forms.CharField(label=_("Reason for a difference"), max_length=300, required=False, widget=forms.Textarea)

    def __init__(self, *args: Any, held: Mapping[str, Decimal], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.held = held
        for currency, values in DENOMINATIONS.items():
            self.fields[currency].label = _("Or the total")
            self.fields[currency].widget.attrs.pop("autofocus", None)
            for value in values:
                label = format_money(Decimal(value), currency).removesuffix(".00")
                widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off", "class": "num"})
                self.fields[f"{currency}-{value}"] = forms.IntegerField(
                    label=label, min_value=0, max_value=9_999_999, required=False, widget=widget
                )
        self.fields["PEN-200"].widget.attrs["autofocus"] = True

    def _pieces(self, currency: str) -> dict[str, int]:
        typed = {value: self.cleaned_data.get(f"{currency}-{value}") for value in DENOMINATIONS[currency]}
        return {value: count for value, count in typed.items() if count is not None}

    def clean(self) -> None:
        for currency in Currency.values:
            pieces, total = self._pieces(currency), self.cleaned_data.get(currency)
            if pieces and total not in (None, worth(pieces)):
                message = gettext("The notes and coins add up to %(sum)s. Correct them, or leave the total empty.")
                self.add_error(currency, message % {"sum": format_money(worth(pieces), currency)})
            elif pieces:
                self.cleaned_data[currency] = worth(pieces)
            elif total is None and self.held[currency] and currency not in self.errors:
                # Read as zero, a forgotten currency would be booked as missing, under the reason given for the other.
                self.add_error(currency, _("Enter what you counted, or 0 if there is none."))

    def asked(self) -> dict[str, Any]:
        """For the service that takes the count."""
        pieces = {
            currency: {value: n for value, n in self._pieces(currency).items() if n} for currency in Currency.values
        }
        counted = Counted(self.amounts(), pieces)
        return {"counted": counted, "reason": self.cleaned_data["reason"], "confirmed": confirmed_in(self.data)}

    def columns(self) -> Iterator[dict[str, Any]]:
        for currency in Currency:
            fields = [self[f"{currency}-{value}"] for value in DENOMINATIONS[currency]]
            is_read = self.is_bound and self.errors is not None
            added = worth(self._pieces(currency)) or self.cleaned_data.get(currency) or ZERO if is_read else ZERO
            yield {"currency": currency, "pieces": fields, "total": self[currency], "sum": added}


class DirectedForm(forms.Form):
    """An amount that comes in or goes out."""

    field_order = ["direction"]

    currency = forms.ChoiceField(label=_("Currency"), choices=Currency, initial=Currency.PEN, widget=forms.RadioSelect)
    amount = AmountField(label=_("Amount"))

    def asked(self) -> dict[str, Any]:
        typed = self.cleaned_data
        return {"currency": typed["currency"], "amount": typed["amount"] * (1 if typed["direction"] == "in" else -1)}


def _directions(inward: Any, outward: Any) -> forms.ChoiceField:
    choices = [("in", inward), ("out", outward)]
    return forms.ChoiceField(label=_("Direction"), choices=choices, initial="in", widget=forms.RadioSelect)


class VaultForm(OrderForm, DirectedForm):
    direction = _directions(_("From the vault to my till"), _("From my till to the vault"))


class BankForm(OrderForm, DirectedForm):
    direction = _directions(_("From the bank to the vault"), _("From the vault to the bank"))
    reference = forms.CharField(label=_("The bank's reference"), max_length=60)


class SundryForm(MoneyForm, DirectedForm):  # type: ignore[misc]  # Here the currency is chosen.
    direction = _directions(_("Income"), _("Expense"))
    concept = forms.CharField(label=_("What it is for"), max_length=120)
    party = forms.CharField(label=_("Who pays or is paid"), max_length=120)

    def __init__(self, data: Any) -> None:
        super().__init__(data, currency="", incoming=False)

    def asked(self) -> dict[str, Any]:
        return super().asked() | {name: self.cleaned_data[name] for name in ("concept", "party")}
