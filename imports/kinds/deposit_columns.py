"""The columns of a file of term deposits, and how its rows are completed."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from django.utils.translation import gettext as _, gettext_lazy

from core.typed.text import fold
from deposits.models import TermDeposit
from imports.kinds.base import BALANCE_DATE, BRANCH, CURRENCY, refuse_repeats, settle_currencies
from imports.kinds.catalogues import products_of
from imports.kinds.holders import HOLDER, tidy_documents
from imports.kinds.loan_columns import PRODUCT
from imports.kinds.statuses import OF_DEPOSITS, leave_out_ended
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from products.deposit_conditions import AT_MATURITY
from products.models import Product
from products.wording import payout_name

AtMaturity = TermDeposit.AtMaturity
# A bare number up to this may count months.
MOST_MONTHS = 24
_PAYOUTS = {
    r"(al |a )?(vencimiento|final|termino)( del plazo)?|(at )?maturity": AT_MATURITY,
    r"mensual(es|mente)?|cada mes|monthly": 30,
    r"bimestral(es)?": 60,
    r"trimestral(es)?|quarterly": 90,
    r"semestral(es)?": 180,
    r"anual(es)?|yearly": 360,
}
_AT_MATURITY = {
    r"no( renovar| renueva)?|sin renovacion|pagar(lo)?|cancelar|pay( it)? out|pay_out": AtMaturity.PAY_OUT,
    r"(renovar |renueva )?(solo )?(el )?capital|renew( the principal)?": AtMaturity.RENEW,
    r"(renovar(lo)? |renueva )?((el )?capital (e|y|mas|\+) |con (sus )?)interes(es)?": AtMaturity.CAPITALISE,
    r"capitali[zs](ar|e)": AtMaturity.CAPITALISE,
}
COLUMNS = about(
    "deposito depositos certificado dpf",
    SheetColumn(
        "code",
        gettext_lazy("Term deposit"),
        Holds.CODE,
        "numero deposito, numero certificado, certificado, numero cuenta, codigo deposito, numero dpf, deposit number",
        vague="codigo, code, cuenta, dpf, deposito",
        required=True,
        longest=40,
        example="DPF-0001",
        note=gettext_lazy("Its code in the earlier system. It is kept, and can be searched."),
    ),
    *HOLDER,
    replace(PRODUCT, example="Plazo Fijo", meanings=partial(products_of, [Product.Kind.DEPOSIT])),
    CURRENCY,
    SheetColumn(
        "amount",
        gettext_lazy("Amount deposited"),
        Holds.AMOUNT,
        "capital, saldo capital, monto capital, principal",
        vague="monto, monto apertura, importe, saldo, amount, balance",
        required=True,
        may_be_zero=True,
        example="5,000.00",
        note=gettext_lazy("The principal of the current term, without its interest."),
    ),
    SheetColumn(
        "tea",
        "TEA",
        Holds.SMALL_RATE,
        "tasa anual, tasa efectiva anual",
        vague="tasa, rate",
        required=True,
        example="5.90",
    ),
    SheetColumn(
        "opened_on",
        gettext_lazy("Start of the term"),
        Holds.DATE,
        "fecha renovacion, fecha ultima renovacion, ultima renovacion, fecha inicio",
        vague="fecha apertura, apertura, inicio, opened on, opening date",
        required=True,
        example="15/10/2026",
        note=gettext_lazy("The day that it was opened, or last renewed."),
    ),
    SheetColumn(
        "days",
        gettext_lazy("Term in days"),
        Holds.COUNT,
        "plazo dias, dias plazo",
        vague="plazo, dias, term",
        required=True,
        example="360",
    ),
    SheetColumn(
        "matures_on",
        gettext_lazy("Matures on"),
        Holds.DATE,
        "fecha vencimiento, maturity date",
        vague="vencimiento, vence",
        instead_of="days",
        in_template=False,
        note=gettext_lazy("In place of the term. One that matured before the date of the balance is refused."),
    ),
    SheetColumn(
        "payout",
        gettext_lazy("Interest is paid"),
        headings="pago intereses, pago interes, forma pago, frecuencia pago, modalidad pago",
        vague="modalidad, frecuencia",
        example="Al vencimiento",
        note=gettext_lazy("At maturity, monthly, or a number of days. Without it, at maturity."),
        in_words=payout_name,
        meanings=lambda: [("AL VENCIMIENTO", payout_name(AT_MATURITY)), ("MENSUAL", payout_name(30))],
        heading_clue=r"\b(modalidad|frecuencia|periodicidad)",
        cell_clue=r"mensual|trimestral|semestral",
    ),
    SheetColumn(
        "at_maturity",
        gettext_lazy("At maturity"),
        headings="renovacion, tipo renovacion, renovacion automatica, instruccion",
        example="Pagar",
        note=gettext_lazy("Pagar, Renovar capital, or Renovar con intereses. Without it, it is paid out."),
        in_words=lambda choice: AtMaturity(choice).label,
        meanings=lambda: list(
            zip(("PAGAR", "RENOVAR CAPITAL", "RENOVAR CON INTERESES"), AtMaturity.labels, strict=True)
        ),
        heading_clue=r"\brenov",
    ),
    SheetColumn(
        "pays_into",
        gettext_lazy("It pays into"),
        Holds.CODE,
        "cuenta abono, cuenta ahorros, cuenta vinculada",
        note=gettext_lazy("The code of the holder's savings account. Without it, her only one in that currency."),
    ),
    replace(BALANCE_DATE, note=gettext_lazy("Payouts from this day on are made here. Without it, today.")),
    replace(BRANCH, in_template=False),
    OF_DEPOSITS.column,
)


def _read_choice(sheet: Sheet, row: SheetRow, name: str, patterns: dict[str, Any], refusal: str) -> None:
    if text := fold(row[name] or "").strip(" ."):
        found = next((meaning for pattern, meaning in patterns.items() if re.fullmatch(pattern, text)), None)
        # A small number is more likely a code, or months, than days.
        if name == "payout" and (days := re.fullmatch(r"(?:cada )?([1-9][0-9]{0,3})( dias)?", text)):
            found = int(days[1]) if days[2] or int(days[1]) > MOST_MONTHS else None
        if found is None:
            sheet.refuse(row, name, refusal)
        row.values[name] = found


def tidy(sheet: Sheet) -> None:
    leave_out_ended(sheet, OF_DEPOSITS, "amount")
    for row in sheet.rows:
        _read_choice(sheet, row, "payout", _PAYOUTS, _("Write «Al vencimiento», «Mensual», or a number of days."))
        _read_choice(
            sheet, row, "at_maturity", _AT_MATURITY, _("Write «Pagar», «Renovar capital» or «Renovar con intereses».")
        )
        if row["matures_on"] and row["opened_on"]:
            days = (row["matures_on"] - row["opened_on"]).days
            if row["days"] not in (None, days):
                message = _("The start and the maturity are %(days)s days apart, and the term says otherwise.")
                sheet.refuse(row, "days", message % {"days": days})
            row.values |= {"is_term_stated": row["days"] is not None, "days": days}
        if not row["date"]:
            sheet.remark(_("Rows with no date are taken as of today."), row.number)
        if row["at_maturity"] is None:
            sheet.remark(_("Rows that do not say what to do at maturity are paid out, and not renewed."), row.number)
    tidy_documents(sheet)
    refuse_repeats(sheet, "code", lambda row: code_key(row["code"]))
    settle_currencies(sheet)
