from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from formulas.terms import Charge, ChargePeriod
from products.conditions import Band, Conditions, ListedCharge, Typical

INSURER = "Aseguradora de Ejemplo S.A."


@dataclass(frozen=True)
class Version:
    effective_from: date
    conditions: Conditions
    typical: Typical
    notes: str = ""


@dataclass(frozen=True)
class SampleProduct:
    """A product's own fields, and its versions from the oldest."""

    product: dict[str, Any]
    versions: list[Version]


def band(min_amount: str, max_amount: str, tea: str, lowest: str, highest: str, currency: str = "PEN") -> Band:
    return Band(
        currency=currency,
        min_amount=Decimal(min_amount),
        max_amount=Decimal(max_amount),
        tea=Decimal(tea),
        lowest_tea=Decimal(lowest),
        highest_tea=Decimal(highest),
    )


def credit_life(
    rate: str, *, period: ChargePeriod = "installment", minimum: Decimal | None = None, **listing: Any
) -> ListedCharge:
    return ListedCharge(
        charge=Charge("desgravamen", "balance", Decimal(rate), period=period, minimum=minimum),
        name="Seguro de desgravamen",
        insurer=INSURER,
        policy="DES-0001",
        risks="Fallecimiento e invalidez total y permanente",
        **listing,
    )
