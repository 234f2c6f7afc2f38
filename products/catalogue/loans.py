"""Individual loans: one on sale, and four withdrawn ones that still serve their contracts."""

from datetime import date
from decimal import Decimal
from typing import Any

from formulas.terms import Charge, Moratory, PlannedRow
from products.catalogue.entry import INSURER, SampleProduct, Version, band, credit_life
from products.conditions import Frequency, ListedCharge, LoanConditions, TypicalLoan, tea_of

EVERY_30_DAYS = (Frequency(every=30),)


def _withdrawn(
    product: dict[str, Any], typical: TypicalLoan, moratory: str, notes: str = "", **settings: Any
) -> SampleProduct:
    conditions = LoanConditions(
        precision="carried",
        overdue_interest=True,
        moratory=Moratory(Decimal(moratory), "effective"),
        tcea="periodic",
        **settings,
    )
    return SampleProduct(
        product | {"withdrawn_on": date(2021, 6, 30)}, [Version(date(2013, 1, 1), conditions, typical, notes)]
    )


CONVENIO = _withdrawn(
    {
        "code": "convenio",
        "name": "Convenio",
        "description": "Crédito para trabajadores de empresas con convenio, pagado con descuento por planilla.",
        "credit_type": "consumer",
        "records_employer": True,
    },
    TypicalLoan(
        amount=Decimal("8600.00"),
        currency="PEN",
        installments=24,
        disbursed_on=date(2014, 2, 12),
        first_due_on=date(2014, 3, 15),
        late_installment=2,
        late_days=5,
    ),
    moratory="140.85",
    bands=(band("300.00", "100000.00", "42.58", "15.00", "60.00"),),
    max_installments=72,
    skip=("sunday",),
    installment="annuity_plus_first_charges",
    charges=(credit_life("0.085"),),
)

MAXIGAS = _withdrawn(
    {
        "code": "maxigas",
        "name": "Maxigas",
        "description": "Crédito para convertir un automóvil a gas o comprar una mototaxi a gas.",
        "credit_type": "micro",
    },
    TypicalLoan(
        amount=Decimal("4600.00"),
        currency="PEN",
        installments=24,
        disbursed_on=date(2014, 2, 19),
        late_installment=18,
        late_days=5,
    ),
    moratory="125.22",
    bands=(band("300.00", "30000.00", "25.00", "15.00", "60.00"),),
    frequencies=EVERY_30_DAYS,
    charges=(
        credit_life("0.035545"),
        ListedCharge(
            charge=Charge("multirriesgo", "balance", Decimal("0.24514")),
            name="Seguro multirriesgo",
            insurer=INSURER,
            policy="MUL-0001",
            risks="Incendio, robo y daños al bien financiado",
        ),
    ),
)

MI_CASITA = _withdrawn(
    {
        "code": "mi-casita",
        "name": "Mi Casita",
        "description": "Crédito para mejorar o ampliar la vivienda, sin hipoteca.",
        "credit_type": "consumer",
    },
    TypicalLoan(
        amount=Decimal("10000.00"),
        currency="PEN",
        installments=36,
        disbursed_on=date(2013, 2, 17),
        late_installment=15,
        late_days=30,
    ),
    moratory="99.98",
    bands=(band("300.00", "100000.00", "36.07", "15.00", "60.00"),),
    frequencies=EVERY_30_DAYS,
    max_installments=120,
    charges=(credit_life("0.05"),),
)

TAXI_EMPRESA = _withdrawn(
    {
        "code": "taxi-empresa",
        "name": "Taxi Empresa",
        "description": "Crédito para comprar un vehículo de taxi, con su conversión a gas y su equipo GPS.",
        "credit_type": "micro",
    },
    TypicalLoan(
        amount=Decimal("17400.00"),
        currency="PEN",
        installments=24,
        disbursed_on=date(2013, 12, 12),
        vehicle_price=Decimal("12200.00"),
        conversion_price=Decimal("2200.00"),
        gps_price=Decimal("300.00"),
        exchange_rate=Decimal("3.10"),
        late_installment=22,
        late_days=22,
    ),
    moratory="125.22",
    notes=(
        "El cliente paga la instalación del GPS directamente al proveedor que elija: S/ 690.20 o S/ 406.00, "
        "con IGV. Ese pago no forma parte del crédito ni de la TCEA."
    ),
    bands=(band("1000.00", "150000.00", "34.00", "15.00", "60.00"),),
    frequencies=EVERY_30_DAYS,
    charges=(
        credit_life("0.085"),
        ListedCharge(
            charge=Charge("vehicular", "vehicle", Decimal("3.75"), igv=Decimal(18), issue_fee=Decimal("16.54")),
            name="Seguro vehicular",
            insurer=INSURER,
            policy="VEH-0001",
            risks="Choque, robo y responsabilidad civil",
        ),
        ListedCharge(
            charge=Charge("gps", "fixed", amount=Decimal("84.56")), name="Monitoreo GPS", nature="third_party"
        ),
    ),
)

EMPRENDEDOR = SampleProduct(
    {
        "code": "emprendedor",
        "name": "Crédito Emprendedor",
        "description": "Capital de trabajo o activo fijo para un negocio, en soles o en dólares.",
        "credit_type": "micro",
    },
    [
        Version(
            date(2024, 1, 1),
            LoanConditions(
                bands=(
                    band("300.00", "4999.99", "55.00", "30.00", "75.00"),
                    band("5000.00", "19999.99", "40.00", "24.00", "55.00"),
                    band("20000.00", "300000.00", "28.00", "16.00", "45.00"),
                    band("100.00", "4999.99", "32.00", "18.00", "45.00", "USD"),
                    band("5000.00", "80000.00", "22.00", "12.00", "35.00", "USD"),
                ),
                skip=("sunday", "holiday"),
                installment="level_total",
                charges=(credit_life("0.09", optional=True),),
                overdue_interest=True,
                moratory=Moratory(Decimal("12.00")),
            ),
            TypicalLoan(
                amount=Decimal("5000.00"),
                currency="PEN",
                installments=12,
                disbursed_on=date(2024, 1, 15),
                late_installment=3,
                late_days=10,
            ),
        )
    ],
)

COOPERATIVO = SampleProduct(
    {
        "code": "cooperativo",
        "name": "Crédito Cooperativo",
        "description": "De libre disponibilidad, con tasa mensual y meses de 30 días.",
        "credit_type": "consumer",
    },
    [
        Version(
            date(2026, 1, 1),
            LoanConditions(
                bands=(band("300.00", "60000.00", "2.5", "1.2", "3.5").converted(tea_of),),
                by_month=True,
                days="thirty",
                skip=("sunday",),
                most_interest_only=6,
                allows_double=True,
                overdue_interest=True,
                moratory=Moratory(Decimal("12.00")),
            ),
            TypicalLoan(amount=Decimal("10000.00"), currency="PEN", installments=24, disbursed_on=date(2026, 1, 10)),
        )
    ],
)

AGRICOLA = SampleProduct(
    {
        "code": "agricola",
        "name": "Crédito Agrícola",
        "description": "Para una campaña: el capital se devuelve en las fechas de la cosecha.",
        "credit_type": "micro",
    },
    [
        Version(
            date(2026, 1, 1),
            LoanConditions(
                bands=(band("1000.00", "100000.00", "28.00", "18.00", "45.00"),),
                max_installments=24,
                allows_plan=True,
                charges=(credit_life("0.1", period="daily", optional=True),),
                overdue_interest=True,
                moratory=Moratory(Decimal("12.00")),
            ),
            TypicalLoan(
                amount=Decimal("15000.00"),
                currency="PEN",
                installments=3,
                disbursed_on=date(2026, 9, 1),
                plan=(
                    PlannedRow(date(2027, 1, 15), Decimal("0.00")),
                    PlannedRow(date(2027, 5, 14), Decimal("9000.00")),
                    PlannedRow(date(2027, 8, 16), Decimal("6000.00")),
                ),
                late_installment=2,
            ),
        )
    ],
)

ENTRIES = [CONVENIO, MAXIGAS, MI_CASITA, TAXI_EMPRESA, EMPRENDEDOR, COOPERATIVO, AGRICOLA]
