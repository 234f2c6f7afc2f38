"""Fields that the simulator, the tariff editor and the sheet check share."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.money import Currency, format_amount
from core.typed.fields import AmountField, DateField, FigureInput, RateField
from formulas.limits import MAX_INSTALLMENTS
from formulas.terms import PlannedRow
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


class MonthsField(forms.TypedChoiceField):
    """The months of the double instalments: those of the yearly bonuses."""

    def __init__(self, **kwargs: Any) -> None:
        choices = [("", _("No")), ("7,12", _("July and December")), ("7", _("July")), ("12", _("December"))]
        super().__init__(
            choices=choices,
            coerce=lambda text: tuple(map(int, text.split(","))),
            required=False,
            **kwargs,
        )

    def clean(self, value: Any) -> tuple[int, ...]:
        return super().clean(value) or ()

    def prepare_value(self, value: Any) -> Any:
        return ",".join(map(str, value)) if isinstance(value, tuple) else value


class LinesField(forms.CharField):
    """Each line is read into some items. A mistake names its line."""

    widget = forms.Textarea({"rows": 4, "spellcheck": "false"})

    def __init__(self, *, read_line: Callable[[str], Iterable[Any]], max_length: int = 20_000, **kwargs: Any) -> None:
        self.read_line = read_line
        super().__init__(max_length=max_length, **kwargs)

    def clean(self, value: Any) -> tuple[Any, ...]:
        items: list[Any] = []
        for number, line in enumerate(super().clean(value).splitlines(), start=1):
            try:
                items += self.read_line(line.strip()) if line.strip() else ()
            except ValidationError as refusal:
                values = {"number": number, "cause": " ".join(refusal.messages)}
                raise ValidationError(_("Line %(number)s: %(cause)s") % values) from None
        return tuple(items)


def dated_line(line: str) -> tuple[date, str]:
    """Its date, and the amount after it as typed."""
    day, amount, *_rest = *re.split(r"[\s;]+", line, maxsplit=1), ""
    return DateField().clean(day.rstrip(",:")), amount or "?"


def _planned_row(line: str) -> list[PlannedRow]:
    day, principal = dated_line(line)
    return [PlannedRow(day, AmountField(allow_zero=True).clean(principal))]


class PlanField(LinesField):
    """A free schedule: a date and a principal on each line."""

    widget = forms.Textarea({"rows": 4, "spellcheck": "false", "placeholder": "15/05/2027  9,000.00"})

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(read_line=_planned_row, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return "\n".join(f"{row.due_on:%d/%m/%Y}  {format_amount(row.principal)}" for row in value)
        return value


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
    interest_only = CountField(label=_("Instalments of interest alone"), least=0, most=MAX_INSTALLMENTS, required=False)
    double_in = MonthsField(label=_("Double instalments"))
    plan = PlanField(
        label=_("Free schedule"),
        required=False,
        max_length=40 * MAX_INSTALLMENTS,
        help_text=_(
            "A date and its principal on each line; 0 pays interest alone. It takes the place of the instalments."
        ),
    )

    def clean_interest_only(self) -> int:
        return self.cleaned_data["interest_only"] or 0

    def clean(self) -> dict[str, Any]:
        if plan := self.cleaned_data.get("plan"):
            self.errors.pop("installments", None)
            self.cleaned_data["installments"] = len(plan)
        return self.cleaned_data

    def clean_amount(self) -> Any:
        """An amount typed with the other currency's symbol is refused."""
        currency = self["currency"].data if "currency" in self.fields else None
        field = AmountField(currency=currency if currency in Currency.values else None)
        field.required = self.fields["amount"].required
        return field.clean(self["amount"].data)
