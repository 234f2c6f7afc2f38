"""One savings product for each way an account can work."""

from datetime import date
from decimal import Decimal

from products.catalogue.entry import SampleProduct, Version
from products.conditions import SavingsConditions, SavingsRate, TypicalMovement, TypicalSavings


def _savings(
    product: dict[str, str], soles: str, dollars: str, movements: dict[date, str], interest: str = "capitalised"
) -> SampleProduct:
    rates = (SavingsRate(currency="PEN", tea=Decimal(soles)), SavingsRate(currency="USD", tea=Decimal(dollars)))
    # The published examples have no ITF. The account for everyday money withholds it, so its example is exempt.
    taxed = product["savings_type"] == "on_demand"
    typical = TypicalSavings(
        currency="PEN",
        movements=tuple(TypicalMovement(on=on, amount=Decimal(amount)) for on, amount in movements.items()),
        as_of=date(2025, 6, 30),
        itf_exempt=taxed,
    )
    conditions = SavingsConditions(rates=rates, interest=interest, itf=taxed)
    return SampleProduct(product | {"kind": "savings"}, [Version(date(2025, 1, 1), conditions, typical)])


ENTRIES = [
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
