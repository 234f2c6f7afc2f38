"""The legal limits on a loan's rates (Ley 31143)."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.money import Currency, format_rate
from formulas.money import denoised
from formulas.terms import Moratory
from products.models import Product, RateCap

CAPS_BEGIN = date(2021, 7, 1)
RESET_MONTHS = (5, 11)


@dataclass
class Objections:
    """A breach stops the operation, and is paired with the field at fault. A warning does not stop it."""

    breaches: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: "Objections") -> None:
        self.breaches += [breach for breach in other.breaches if breach not in self.breaches]
        self.warnings += [warning for warning in other.warnings if warning not in self.warnings]

    def by_field(self) -> dict[str, list[str]]:
        return {name: [text for at, text in self.breaches if at == name] for name, _text in self.breaches}


def last_reset(day: date) -> date:
    """The day on which the central bank last set the cap."""
    resets = [date(year, month, 1) for year in (day.year - 1, day.year) for month in RESET_MONTHS]
    return max(reset for reset in resets if reset <= day)


class Caps:
    """The dated table, read once."""

    def __init__(self) -> None:
        self._newest_first = list(RateCap.objects.order_by("-since"))

    def on(self, day: date) -> RateCap | None:
        """The day's row, or None if the table has none for that half-year."""
        return next((cap for cap in self._newest_first if last_reset(day) <= cap.since <= day), None)

    def check(self, product: Product, day: date, currency: str, tea: Decimal, moratory: Moratory | None) -> Objections:
        found = Objections()
        if day < CAPS_BEGIN:
            return found
        if moratory and moratory.method == "effective":
            text = _("Ley 31143 forbids a compound moratory rate on loans made from %(since)s. It must be nominal.")
            found.breaches.append(("product", text % {"since": f"{CAPS_BEGIN:%d/%m/%Y}"}))
        if product.credit_type == Product.CreditType.MORTGAGE:
            return found
        row = self.on(day)
        cap = None if row is None else (row.soles if currency == Currency.PEN else row.dollars)
        values = {"day": f"{day:%d/%m/%Y}", "currency": Currency(currency).label.lower()}
        if row is None or cap is None:
            text = _(
                "The rate cap in %(currency)s for %(day)s is missing or out of date, so the rates were not checked "
                "against it. An administrator can enter it under Caps and ITF."
            )
            found.warnings.append(text % values)
            return found
        if tea > cap:
            text = _("A TEA of %(rate)s is above the cap of %(cap)s in %(currency)s on %(day)s (Ley 31143).")
            found.breaches.append(("tea", text % {"rate": format_rate(tea), "cap": format_rate(cap), **values}))
        moratory_cap = cap * row.moratory_share / 100
        if moratory and denoised(moratory.nominal_rate) > moratory_cap:
            text = _(
                "A nominal moratory rate of %(rate)s is above the cap of %(cap)s in %(currency)s on %(day)s "
                "(Ley 31143; Circular 008-2021-BCRP)."
            )
            rates = {"rate": format_rate(moratory.printed_nominal_rate), "cap": format_rate(moratory_cap)}
            found.breaches.append(("product", text % (rates | values)))
        return found
