"""The columns of a file of loans."""

from dataclasses import replace
from functools import partial

from django.utils.translation import gettext_lazy as _

from imports.kinds.base import BRANCH, CURRENCY
from imports.kinds.catalogues import products_of
from imports.kinds.holders import HOLDER
from imports.kinds.officers import LOAN_OFFICER
from imports.kinds.statuses import OF_LOANS
from imports.reading.columns import Holds, SheetColumn, about
from products.conditions import Every
from products.models import Product
from products.wording import frequency_name

LOAN_CODE = SheetColumn(
    "code",
    _("Code"),
    Holds.CODE,
    "codigo credito, numero credito, id credito, codigo anterior, codigo antiguo, loan code, loan number, loan id,"
    "old code, legacy code",
    vague="codigo, code, credito, loan, pagare, numero pagare, contrato, numero contrato",
    required=True,
    longest=40,
    example="A-0001",
    note=_("The loan's code in the earlier system. It is kept, and can be searched."),
)
PRODUCT = SheetColumn(
    "product",
    _("Product"),
    headings="nombre producto, codigo producto, tipo producto, product name, product code, loan product",
    vague="tipo credito, linea, linea credito, tipo cuenta, loan type, account type",
    required=True,
    example="Convenio",
    note=_("Its name or code in Cuadra."),
    meanings=partial(products_of, Product.LOAN_KINDS),
)
FREQUENCIES: dict[Every, tuple[str, ...]] = {
    "monthly": ("mensual", "monthly", "mes"),
    1: ("diaria", "diario", "daily"),
    7: ("semanal", "weekly"),
    14: ("catorcenal", "fortnightly", "biweekly"),
    15: ("quincenal",),
}
_VEHICLE = _("Only for products that insure a vehicle.")

SUBJECTS = "credito operacion loan"
COLUMNS = about(
    SUBJECTS,
    replace(LOAN_CODE, vague=f"{LOAN_CODE.vague}, operacion, numero operacion"),
    *HOLDER,
    PRODUCT,
    CURRENCY,
    SheetColumn(
        "amount",
        _("Amount"),
        Holds.AMOUNT,
        "monto desembolsado, monto credito, monto prestado, monto otorgado, monto original, monto desembolso,"
        "capital inicial, capital prestado, capital desembolsado, loan amount, amount lent, amount disbursed,"
        "principal amount, original amount",
        vague="monto, amount, capital, principal, monto aprobado",
        required=True,
        example="8,600.00",
        note=_("What was lent, not what is still owed."),
    ),
    SheetColumn(
        "tea",
        "TEA",
        Holds.RATE,
        "tasa efectiva anual, tasa tea, tea anual, tea pactada, tasa interes efectiva anual, effective annual rate,"
        "annual effective interest rate, tea rate, ear",
        vague="tasa anual, tasa interes anual, annual rate, annual interest rate, tasa, tasa interes, rate,"
        "interest rate",
        required=True,
        example="42.58%",
        note=_("The loan's own effective annual rate."),
    ),
    SheetColumn(
        "tem",
        "TEM",
        Holds.SMALL_RATE,
        "tasa efectiva mensual, tasa mensual, tasa interes mensual, tem pactada, tasa tem, monthly rate",
        instead_of="tea",
        note=_("In place of the TEA, for a rate that was agreed by the month."),
    ),
    SheetColumn(
        "installments",
        _("Instalments"),
        Holds.COUNT,
        "cuotas, numero cuotas, cantidad cuotas, total cuotas, cuotas pactadas, plazo cuotas, number installments,"
        "numero cuotas programadas, numero cuotas pactadas",
        vague="plazo, plazo meses, meses, term, term months, months",
        required=True,
        example="24",
        note=_("How many were agreed, paid or not."),
    ),
    SheetColumn(
        "disbursed_on",
        _("Disbursement date"),
        Holds.DATE,
        "fecha desembolso, fecha otorgamiento, date disbursed, disbursal date, fecdes",
        vague="desembolso, disbursement, disbursed, fecha credito, fecha inicio, loan date, start date",
        required=True,
        example="12/02/2014",
    ),
    SheetColumn(
        "first_due_on",
        _("First due date"),
        Holds.DATE,
        "primer vencimiento, fecha primer vencimiento, primera cuota, fecha primera cuota, vencimiento primera cuota,"
        "fecha vencimiento primera cuota, primer pago, fecha primer pago, first due, first payment, first payment date,"
        "first installment, first installment date, first repayment date, first maturity",
        example="15/03/2014",
        note=_("Without it, one period after the disbursement."),
        heading_clue=r"\b(primer|1)\w* .*(venc|vcto|pago)|(fecha|venc).* (primer|1)\w* cuota",
    ),
    SheetColumn(
        "balance",
        _("Principal balance"),
        Holds.AMOUNT,
        "saldo capital, capital pendiente, saldo capital actual, outstanding principal, outstanding principal balance",
        vague="saldo, saldo actual, saldo pendiente, balance, outstanding balance, current balance, stated balance",
        may_be_zero=True,
        example="8,110.18",
        note=_("What your books say. It is only compared with the balance that Cuadra rebuilds."),
    ),
    SheetColumn(
        "frequency",
        _("Frequency"),
        headings="periodicidad, frecuencia pago, payment frequency",
        subjects="cuota cuotas pago pagos",
        meanings=lambda: [(str(every), frequency_name(every)) for every in FREQUENCIES],
        heading_clue=r"\b(frecuencia|periodicidad)",
        in_words=frequency_name,
        note=_("Monthly, weekly, or a number of days. Without it, the tariff's."),
    ),
    SheetColumn(
        "group",
        _("Group"),
        headings="grupo, nombre grupo, group name, banco comunal",
        note=_("Only for the share of a member who is in several groups."),
    ),
    SheetColumn(
        "employer", _("Employer"), headings="centro trabajo, entidad empleadora, empresa convenio", longest=120
    ),
    SheetColumn(
        "insured",
        _("Optional insurance"),
        Holds.YES_OR_NO,
        "con desgravamen, con seguro, tiene seguro, tiene desgravamen",
        note=_("Yes or no, where the tariff leaves it to the client. Without it, yes."),
        meanings=lambda: [("yes", _("Yes")), ("no", _("No"))],
    ),
    SheetColumn(
        "vehicle_price",
        _("Vehicle's price"),
        Holds.AMOUNT,
        "valor vehiculo, precio vehiculo",
        in_row_currency=False,
        note=_VEHICLE,
    ),
    SheetColumn(
        "conversion_price",
        _("Conversion's price"),
        Holds.AMOUNT,
        "precio conversion",
        in_row_currency=False,
        note=_VEHICLE,
    ),
    SheetColumn("gps_price", _("GPS unit's price"), Holds.AMOUNT, "precio gps", in_row_currency=False, note=_VEHICLE),
    SheetColumn("exchange_rate", _("Exchange rate"), Holds.RATIO, "tipo cambio, tc", note=_VEHICLE),
    SheetColumn(
        "interest_only",
        _("Instalments of interest alone"),
        Holds.COUNT,
        "cuotas gracia parcial, gracia parcial, cuotas solo interes, interest only",
        may_be_zero=True,
        in_template=False,
        note=_("How many first instalments pay no principal. A live loan still in them needs its rows."),
    ),
    SheetColumn(
        "double_in",
        _("Double instalments"),
        Holds.CODE,
        "cuota doble, meses cuota doble",
        in_template=False,
        note=_("Yes for July and December, or the months. Give the single instalment."),
    ),
    BRANCH,
    LOAN_OFFICER,
    SheetColumn(
        "written_off",
        _("Balance written off"),
        Holds.AMOUNT,
        "saldo castigado, capital castigado, saldo creditos castigados, monto castigado",
        in_template=False,
        note=_("Only among live loans. It comes in written off, and needs no instalments."),
    ),
    OF_LOANS.column,
)
BY_NAME = {column.name: column for column in COLUMNS}
