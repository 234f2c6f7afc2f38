"""The columns of a file of live loans, and of its schedules."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from imports.kinds.loan_columns import BY_NAME, LOAN_CODE, SUBJECTS
from imports.kinds.statuses import OF_INSTALLMENTS
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.lines import day_in_title
from products.conditions import VEHICLE_FIELDS
from reports.models import Grade

_LATE = _("Owed on the cut-over date. Without either, late charges are worked out from the due dates.")
_PAID = _("It is taken off the row.")
MORATORY = SheetColumn(
    "moratory",
    _("Moratory interest"),
    Holds.AMOUNT,
    "interes moratorio, moratorio, monto mora, mora acumulada, mora pendiente, saldo mora, late interest",
    vague="mora, moras, penalidad",
    subjects="pendiente saldo",
    may_be_zero=True,
    note=_LATE,
    heading_clue=r"moratori",
)
OVERDUE_INTEREST = SheetColumn(
    "overdue_interest",
    _("Overdue interest"),
    Holds.AMOUNT,
    "interes compensatorio vencido, compensatorio vencido, icv",
    may_be_zero=True,
    note=_LATE,
)


def _shared(*names: str) -> list[SheetColumn]:
    return [BY_NAME[name] for name in names]


COLUMNS = about(
    SUBJECTS,
    *_shared("code", "document_type", "document_number", "product", "currency"),
    replace(
        BY_NAME["balance"],
        required=True,
        example="6,140.99",
        note=_("The principal that the client still owes, overdue or not."),
    ),
    replace(BY_NAME["tea"], example=""),
    replace(BY_NAME["tem"], example="2.5%"),
    SheetColumn(
        "installment",
        _("Instalment"),
        Holds.AMOUNT,
        "cuota, monto cuota, valor cuota, cuota mensual, cuota fija, cuota total, cuota pactada, installment amount",
        example="559.13",
        note=_("What the client pays, with insurance and without the ITF. Not needed with a schedule."),
    ),
    SheetColumn(
        "count",
        _("Instalments left"),
        Holds.COUNT,
        "cuotas pendientes, cuotas restantes, cuotas por pagar, cuotas impagas, cuotas faltantes,"
        "remaining installments",
        subjects="numero cantidad",
        example="13",
        note=_("All that are unpaid, overdue or not. Not needed with a schedule."),
    ),
    SheetColumn(
        "next_due_on",
        _("Next due date"),
        Holds.DATE,
        "proximo vencimiento, proximo pago, proximo cuota, vencimiento proximo cuota, next due, next payment",
        subjects="fecha date",
        example="10/01/2027",
        note=_("Of the oldest unpaid instalment, even if it has passed. Not needed with a schedule."),
    ),
    replace(BY_NAME["amount"], label=_("Original amount"), required=False, example="10,000.00"),
    replace(BY_NAME["disbursed_on"], required=False, example="10/01/2026"),
    replace(BY_NAME["installments"], label=_("Instalments agreed"), required=False, example="", in_template=False),
    SheetColumn(
        "paid_count",
        _("Instalments paid"),
        Holds.COUNT,
        "cuotas pagadas, cuotas canceladas, paid installments",
        subjects="numero cantidad",
        may_be_zero=True,
        note=_("It numbers the next one. Without it, the dates do."),
    ),
    SheetColumn(
        "runs_from",
        _("Interest runs from"),
        Holds.DATE,
        "interes desde, interes pagado hasta, interes pagados hasta",
        note=_("Without it, one period before the oldest unpaid instalment."),
        in_template=False,
    ),
    MORATORY,
    OVERDUE_INTEREST,
    SheetColumn(
        "cut_over_on",
        _("Cut-over date"),
        Holds.DATE,
        "fecha corte, fecha saldo, saldo al, as of",
        note=_(
            "The day of these balances. Nothing can be dated before it. "
            "Without it, today if late charges are given, or else the day from which interest runs."
        ),
        in_title=day_in_title,
    ),
    SheetColumn(
        "days_late",
        _("Days late"),
        Holds.COUNT,
        "dias atraso, dias mora, dias vencidos",
        may_be_zero=True,
        in_template=False,
        note=_("It is only checked against the next due date."),
    ),
    BY_NAME["interest_only"],
    BY_NAME["double_in"],
    replace(BY_NAME["status"], in_template=True, note=_("Vigente, refinanciado or castigado. Without it, vigente.")),
    SheetColumn(
        "grade",
        _("Debtor's class"),
        headings="clasificacion, clasificacion deudor, calificacion, categoria riesgo",
        note=_(
            "Only for a refinanced loan, which keeps it. By name, or 0 to 4. Without it, con problemas potenciales."
        ),
        meanings=lambda: [(str(value), label) for value, label in Grade.choices],
    ),
    *_shared("written_off", "branch", "officer", "frequency", "group", "employer", "insured"),
    *(replace(column, in_template=False) for column in _shared(*VEHICLE_FIELDS)),
)


def _charge(name: str, label: StrOrPromise, headings: str, clue: str = "") -> SheetColumn:
    note = _("It goes on as the tariff's charge of this sort, if there is just one. If not, it ends at a prepayment.")
    return SheetColumn(name, label, Holds.AMOUNT, headings, may_be_zero=True, heading_clue=clue, note=note)


CHARGES = (
    _charge(
        "life_insurance",
        _("Life insurance (desgravamen)"),
        "desgravamen, seguro desgravamen, desg, seg desg",
        "desgrav",
    ),
    _charge(
        "other_insurance", _("Other insurance"), "otros seguros, multirriesgo, seguro multirriesgo, seguro vehicular"
    ),
    _charge("fees", _("Fees"), "comision, comisiones, portes, comisiones gastos", r"comision|portes"),
    _charge("other_charges", _("Other charges"), "otros, gastos, otros cargos, otros gastos", r"gasto|seguro|aporte"),
)
SCHEDULE_COLUMNS = about(
    "cuota pendiente pendientes",
    replace(LOAN_CODE, vague=BY_NAME["code"].vague, note=_("As in the file of loans."), example=""),
    SheetColumn(
        "number",
        _("Instalment number"),
        Holds.COUNT,
        "numero cuota, installment number",
        vague="numero, item",
        may_be_zero=True,
    ),
    SheetColumn(
        "due_on",
        _("Due date"),
        Holds.DATE,
        "vencimiento, fecha vencimiento, vence, fecha programada, due",
        vague="fecha, fecha pago, date",
        required=True,
    ),
    SheetColumn(
        "principal",
        _("Principal"),
        Holds.AMOUNT,
        "capital, amortizacion, amortizacion capital",
        required=True,
        may_be_zero=True,
        note=_("What is still unpaid of it. A loan's rows add up to its balance."),
    ),
    SheetColumn(
        "interest", _("Interest"), Holds.AMOUNT, "interes, interes compensatorio", required=True, may_be_zero=True
    ),
    replace(CHARGES[0], vague="seguro, seguros, insurance"),
    *CHARGES[1:],
    *(
        SheetColumn(name, label, Holds.AMOUNT, headings, may_be_zero=True, in_template=False, note=_PAID)
        for name, label, headings in (
            ("principal_paid", _("Principal already paid"), "capital pagado, capital amortizado"),
            ("interest_paid", _("Interest already paid"), "interes pagado"),
            ("paid", _("Paid on account"), "a cuenta, pago a cuenta, monto pagado, total pagado, abonado, abono"),
        )
    ),
    replace(MORATORY, in_template=False),
    replace(OVERDUE_INTEREST, in_template=False),
    SheetColumn(
        "total",
        _("Total"),
        Holds.AMOUNT,
        "total cuota, cuota total, monto cuota, total pagar, valor cuota",
        may_be_zero=True,
        note=_("It is only checked against the sum of the row."),
    ),
    replace(
        OF_INSTALLMENTS.column,
        note=_("Paid rows are left out. Without it, so are the rows before those that add up to the balance."),
    ),
)
