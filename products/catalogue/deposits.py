"""A term deposit, with rates by amount and term."""

from datetime import date
from decimal import Decimal

from products.catalogue.entry import SampleProduct, Version
from products.deposit_conditions import AT_MATURITY, DepositConditions, DepositRate, EarlyBand, TypicalDeposit

_TERMS = (30, 90, 180, 360, 720)
# For each currency and least amount, the TEA of each term.
_GRID = {
    ("PEN", "500.00"): ("2.50", "3.50", "4.60", "5.90", "6.30"),
    ("PEN", "20000.00"): ("2.80", "3.90", "5.00", "6.40", "6.80"),
    ("USD", "200.00"): ("0.90", "1.20", "1.60", "2.00", "2.20"),
}
_MAY_ADD = Decimal("0.50")

_RATES = tuple(
    DepositRate(
        currency=currency,
        min_amount=Decimal(least),
        min_days=days,
        tea=Decimal(tea),
        lowest_tea=Decimal(tea),
        highest_tea=Decimal(tea) + _MAY_ADD,
    )
    for (currency, least), teas in _GRID.items()
    for days, tea in zip(_TERMS, teas, strict=True)
)
_EARLY = (EarlyBand(from_day=31, basis="tea", rate=Decimal("0.80")), EarlyBand(from_day=360, basis="term"))
_SINCE = date(2025, 1, 1)

ENTRIES = [
    SampleProduct(
        {
            "code": "plazo-fijo",
            "name": "Plazo Fijo",
            "description": "Un depósito por un plazo acordado, a una tasa fija que crece con el monto y el plazo.",
            "kind": "deposit",
        },
        [
            Version(
                _SINCE,
                DepositConditions(rates=_RATES, payouts=(AT_MATURITY, 30), early=_EARLY),
                TypicalDeposit(amount=Decimal("1000.00"), currency="PEN", days=360, opened_on=_SINCE, held_days=270),
            )
        ],
    )
]
