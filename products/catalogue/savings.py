"""One savings product for each way an account can work, and one with tiers and a fee."""

from datetime import date
from decimal import Decimal

from formulas.savings_rates import Tier, Upkeep
from products.catalogue.entry import SampleProduct, Version
from products.conditions import SavingsConditions, SavingsRate, TypicalMovement, TypicalSavings


def _savings(
    product: dict[str, str], soles: str, dollars: str, movements: dict[date, str], interest: str = "capitalised"
) -> SampleProduct:
    rates = (SavingsRate(currency="PEN", tea=Decimal(soles)), SavingsRate(currency="USD", tea=Decimal(dollars)))
    # The published examples show no ITF, so they are worked on an exempt account.
    typical = TypicalSavings(
        currency="PEN",
        movements=tuple(TypicalMovement(on=on, amount=Decimal(amount)) for on, amount in movements.items()),
        as_of=date(2025, 6, 30),
        itf_exempt=True,
    )
    conditions = SavingsConditions(rates=rates, interest=interest)
    return SampleProduct(product | {"kind": "savings"}, [Version(date(2025, 1, 1), conditions, typical)])


def _tiered(currency: str, teas: dict[int, str], fee: int, waived_from: int) -> SavingsRate:
    base, *tiers = (Tier(Decimal(f"{least}.00"), Decimal(tea)) for least, tea in teas.items())
    upkeep = Upkeep(Decimal(f"{fee}.00"), Decimal(f"{waived_from}.00"))
    return SavingsRate(currency=currency, tea=base.tea, tiers=tuple(tiers), upkeep=upkeep)


_ON_DEMAND = SampleProduct(
    {
        "code": "ahorro-libre",
        "name": "Ahorro Libre",
        "description": "Depósitos y retiros libres. Con más saldo, la tasa sube y deja de cobrarse el mantenimiento.",
        "kind": "savings",
        "savings_type": "on_demand",
    },
    [
        Version(
            date(2025, 1, 1),
            SavingsConditions(
                rates=(
                    _tiered("PEN", {0: "0.50", 1000: "1.50", 10000: "2.50"}, fee=3, waived_from=500),
                    _tiered("USD", {0: "0.10", 3000: "0.50"}, fee=1, waived_from=200),
                )
            ),
            TypicalSavings(
                currency="PEN",
                movements=(
                    TypicalMovement(on=date(2025, 5, 10), amount=Decimal("1200.00")),
                    TypicalMovement(on=date(2025, 5, 14), amount=Decimal("-900.00")),
                    TypicalMovement(on=date(2025, 6, 6), amount=Decimal("2000.00")),
                ),
                as_of=date(2025, 6, 30),
            ),
        )
    ],
)

ENTRIES = [
    _ON_DEMAND,
    _savings(
        {
            "code": "orden-de-pago",
            "name": "Ahorro Orden de Pago",
            "description": "Cuenta para recibir pensiones y subsidios, sin comisión de mantenimiento.",
            "savings_type": "on_demand",
        },
        soles="0.01",
        dollars="0.01",
        movements={date(2025, 6, 1): "2000.00", date(2025, 6, 15): "-800.00"},
    ),
    _savings(
        {
            "code": "ahorro-programado",
            "name": "Ahorro Programado",
            "description": "Un depósito fijo cada mes durante el plazo acordado, sin retiros anticipados.",
            "savings_type": "deposit_plan",
        },
        soles="3.90",
        dollars="1.00",
        movements={date(2025, month, 1): "1000.00" for month in range(1, 7)},
    ),
    _savings(
        {
            "code": "retiro-programado",
            "name": "Retiro Programado",
            "description": "Un depósito inicial y un retiro fijo cada mes. Los intereses se pagan al titular.",
            "savings_type": "withdrawal_plan",
        },
        soles="3.90",
        dollars="1.00",
        movements={date(2025, 1, 1): "5000.00"} | {date(2025, month, 1): "-350.00" for month in range(2, 7)},
        interest="paid_out",
    ),
]
