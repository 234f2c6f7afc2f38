"""Group loans. Crédito Grupal has a version for each change of its late-payment rules."""

from datetime import date
from decimal import Decimal

from formulas.terms import Moratory, Rounding
from products.catalogue.entry import SampleProduct, Version, band, credit_life
from products.conditions import Frequency, LoanConditions, TypicalLoan

ONE_SOL = Decimal("1.00")

SUPER_MUJER = SampleProduct(
    {
        "code": "super-mujer",
        "name": "Súper Mujer",
        "description": "Crédito grupal para mujeres con negocio propio, con garantía solidaria.",
        "kind": "group",
        "credit_type": "micro",
    },
    [
        Version(
            date(2015, 1, 1),
            LoanConditions(
                bands=(band("100.00", "20000.00", "69.59", "40.00", "83.00"),),
                frequencies=(Frequency(every=14),),
                max_installments=26,
                min_members=2,
                max_members=40,
                rounding=Rounding(ONE_SOL, "nearest"),
            ),
            TypicalLoan(
                amount=Decimal("1000.00"),
                currency="PEN",
                installments=8,
                disbursed_on=date(2015, 5, 8),
                members=10,
                late_days=14,
            ),
            "La institución asume el costo del seguro de desgravamen: la clienta no paga prima.",
        )
    ],
)


def _grupal(since: date, example_on: date, tea: str, moratory: str | None) -> Version:
    insurance = (
        credit_life("0.30", minimum=ONE_SOL, frequency=14),
        credit_life("0.545", period="monthly", minimum=ONE_SOL, frequency=28),
    )
    conditions = LoanConditions(
        bands=(band("100.00", "30000.00", tea, "40.00", tea),),
        frequencies=(
            Frequency(every=14, first_due_min_days=14, first_due_max_days=20),
            Frequency(every=28, first_due_min_days=28, first_due_max_days=33),
        ),
        max_installments=26,
        min_members=2,
        max_members=40,
        tem_decimals=6,
        skip=("sunday", "holiday"),
        installment="level_total",
        rounding=Rounding(ONE_SOL, "down"),
        charges=insurance if moratory else (),
        overdue_interest=bool(moratory),
        moratory=Moratory(Decimal(moratory), "nominal_from_effective") if moratory else None,
    )
    typical = TypicalLoan(
        amount=Decimal("1000.00"),
        currency="PEN",
        installments=8,
        disbursed_on=example_on,
        members=13,
        prepayment_installment=2,
        prepayment_amount=Decimal("400.00"),
    )
    return Version(since, conditions, typical)


GRUPAL = SampleProduct(
    {
        "code": "grupal",
        "name": "Crédito Grupal",
        "description": "Crédito para grupos de emprendedores con garantía solidaria, con cuotas cada 14 o 28 días.",
        "kind": "group",
        "credit_type": "micro",
    },
    [
        _grupal(date(2015, 1, 1), date(2015, 1, 7), "83.40", None),
        _grupal(date(2021, 7, 1), date(2021, 7, 7), "83.40", "12.51"),
        _grupal(date(2022, 5, 1), date(2022, 5, 4), "83.70", "12.55"),
        _grupal(date(2022, 11, 1), date(2022, 11, 2), "87.91", "13.18"),
        _grupal(date(2023, 5, 1), date(2023, 5, 3), "87.91", "14.44"),
        _grupal(date(2023, 11, 1), date(2023, 11, 8), "87.91", "15.27"),
    ],
)

ENTRIES = [SUPER_MUJER, GRUPAL]
