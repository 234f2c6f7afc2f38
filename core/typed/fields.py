"""Form fields for amounts, rates and dates."""

import re
import uuid
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.money import format_amount, format_rate
from core.typed.figures import parse_amount, parse_rate

LARGEST_AMOUNT = Decimal("999999999999.99")
YEARS = range(1900, 2200)


class FigureInput(forms.TextInput):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off", "class": "num", **(attrs or {})})


class AmountField(forms.Field):
    """An amount as people type it. Set `currency` to show its symbol and to refuse the other one's."""

    widget = FigureInput

    def __init__(self, *, currency: str | None = None, allow_zero: bool = False, **kwargs: Any) -> None:
        self.currency = currency
        self.allow_zero = allow_zero
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return format_amount(value) if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:
        text = "" if value is None else str(value).strip()
        return parse_amount(text, self.currency) if text else None

    def validate(self, value: Decimal | None) -> None:
        super().validate(value)
        if value == 0 and not self.allow_zero:
            raise ValidationError(_("It must be more than zero."), code="zero")
        if value and value > LARGEST_AMOUNT:
            raise ValidationError(_("That amount is too large."), code="too_large")


class RateField(forms.Field):
    """A percentage; with `unit=""`, a plain ratio such as an exchange rate."""

    widget = FigureInput

    def __init__(self, *, places: int = 6, most: Decimal = Decimal(1000), unit: str = "%", **kwargs: Any) -> None:
        self.places = places
        self.most = most
        self.unit = unit
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return format_rate(value).removesuffix("%") if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:
        text = "" if value is None else str(value).strip()
        return parse_rate(text, self.places) if text else None

    def validate(self, value: Decimal | None) -> None:
        super().validate(value)
        if value and value > self.most:
            raise ValidationError(_("It cannot be more than %(most)s.") % {"most": f"{self.most:,}{self.unit}"})


class DateInput(forms.DateInput):
    """Typed as text, with a calendar beside it: a browser's own date box puts the month first if it is in English."""

    template_name = "core/forms/date.html"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        typing = {"placeholder": _("dd/mm/yyyy"), "inputmode": "numeric", "autocomplete": "off"}
        super().__init__({**typing, **(attrs or {})}, format="%d/%m/%Y")

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, str):
            return re.sub(r"^(\d{4})-(\d\d)-(\d\d)$", r"\3/\2/\1", value)
        return super().format_value(value)


class DateField(forms.DateField):
    widget = DateInput
    input_formats = ["%d/%m/%Y", "%Y-%m-%d", "%d-%m-%Y", "%d.%m.%Y"]
    default_error_messages = {"invalid": _("That is not a date. Give the day, the month and a four-digit year.")}

    def to_python(self, value: Any) -> date | None:
        if isinstance(value, str):
            # A phone's number pad has no slash.
            value = re.sub(r"^\s*(\d\d)(\d\d)(\d{4})\s*$", r"\1/\2/\3", value)
        return super().to_python(value)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise ValidationError(_("Check the year: %(year)s is out of range.") % {"year": value.year}, code="year")


def new_key() -> str:
    return uuid.uuid4().hex


class KeyField(forms.RegexField):
    """The one-time key that lets a form be sent twice and post once."""

    widget = forms.HiddenInput

    def __init__(self) -> None:
        stale = _("This form is incomplete. Reload the page and try again.")
        super().__init__(r"^[\w-]{8,64}\Z", initial=new_key, error_messages={"required": stale, "invalid": stale})
