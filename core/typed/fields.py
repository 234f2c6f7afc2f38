"""Form fields for amounts, rates and dates."""

import re
import uuid
from datetime import date, time
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.money import SYMBOLS, format_amount, format_rate
from core.typed.dates import read_date, read_time
from core.typed.figures import LONGEST_FIGURE, Style, figure_in, read_amount, read_rate
from core.typed.text import Unreadable


def _typed(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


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
        if not (text := _typed(value)):
            return None
        if len(text) > LONGEST_FIGURE:
            raise ValidationError(_("That number is too long."))
        figure = figure_in(text)
        if figure and self.currency and figure.currency not in ("", self.currency):
            message = _("This amount must be in %(expected)s, and it is marked %(typed)s.")
            raise ValidationError(message % {"expected": SYMBOLS[self.currency], "typed": SYMBOLS[figure.currency]})
        return read_amount(figure, Style())

    def validate(self, value: Decimal | None) -> None:
        super().validate(value)
        if value == 0 and not self.allow_zero:
            raise ValidationError(_("It must be more than zero."), code="zero")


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
        return read_rate(figure_in(text), Style(), self.places) if (text := _typed(value)) else None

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
    latest_year = 2079  # That two digits can stand for.
    default_error_messages = {"invalid": _("That is not a date. Give the day, the month and the year.")}

    def to_python(self, value: Any) -> date | None:
        try:
            return read_date(text, latest_year=self.latest_year) if (text := _typed(value)) else None
        except Unreadable as unreadable:
            raise unreadable if unreadable.code == "year" else ValidationError(self.error_messages["invalid"]) from None


class TimeField(forms.Field):
    widget = forms.TimeInput({"placeholder": "hh:mm"}, format="%H:%M")

    def to_python(self, value: Any) -> time | None:
        return read_time(text) if (text := _typed(value)) else None


def new_key() -> str:
    return uuid.uuid4().hex


class KeyField(forms.RegexField):
    """The one-time key that lets a form be sent twice and post once."""

    widget = forms.HiddenInput

    def __init__(self) -> None:
        stale = _("This form is incomplete. Reload the page and try again.")
        super().__init__(r"^[\w-]{8,64}\Z", initial=new_key, error_messages={"required": stale, "invalid": stale})
