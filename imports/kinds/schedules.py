"""The unpaid rows that a lender gives for its live loans."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise

from django.utils.translation import gettext as _

from core.money import format_amount
from core.typed.text import fold
from formulas.money import ITF_RATE, ZERO, add_up, itf
from formulas.terms import GivenRow
from imports.kinds.live_columns import CHARGES
from imports.kinds.statuses import OF_INSTALLMENTS, Meaning, left_out_as
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from products.conditions import ListedCharge

_PARTS = ("principal", "interest", *(column.name for column in CHARGES))


def _owed(row: SheetRow, names: Sequence[str] = _PARTS) -> Decimal:
    return add_up(row[name] or ZERO for name in names)


def _check_total(sheet: Sheet, row: SheetRow) -> None:
    """A total may include the late charges, and the ITF."""
    sums = (_owed(row), _owed(row, (*_PARTS, "moratory", "overdue_interest")))
    if row["total"] is not None and not any(row["total"] in (each, each + itf(each, ITF_RATE)) for each in sums):
        cause = _("The row's parts add up to %(sum)s. A charge may be in a column that is not imported.")
        sheet.refuse(row, "total", cause % {"sum": format_amount(sums[0])})


def _left_to_pay(sheet: Sheet, row: SheetRow) -> Decimal:
    """Take off what was paid on the row. Money on account goes to interest, charges and principal, in that order."""
    _check_total(sheet, row)
    on_account = row["paid"] or ZERO
    for name in ("principal", "interest"):
        paid = min(row[name], row[f"{name}_paid"] or ZERO)
        row.values[name], on_account = row[name] - paid, max(ZERO, on_account - paid)
    for name in (*_PARTS[1:], "principal"):
        if paid := min(row[name] or ZERO, on_account):
            row.values[name], on_account = row[name] - paid, on_account - paid
    if row["paid"] or row["principal_paid"] or row["interest_paid"]:
        sheet.remark(_("What was already paid on a row is taken off it."), row.number)
    elif "parcial" in fold(row["status"] or ""):
        sheet.remark(_("These rows are part paid, and their figures are taken as what is left."), row.number)
    return _owed(row)


def tidy_schedules(sheet: Sheet, codes: Collection[str]) -> None:
    """`codes` are the keys of the loans that come in."""
    reasons = {}
    for row in sheet.rows:
        if row["code"] and code_key(row["code"]) not in codes:
            reasons[row.number] = _("Rows of loans that are not being imported are left out.")
        elif OF_INSTALLMENTS.read(sheet, row) is Meaning.ENDED:
            reasons[row.number] = left_out_as(row)
        elif row["number"] == 0 or (row.is_sound and not _left_to_pay(sheet, row)):
            reasons[row.number] = _("Rows that owe nothing are left out.")
    sheet.leave_out(reasons)


def rows_by_code(sheet: Sheet | None) -> dict[str, list[SheetRow]]:
    found = defaultdict(list)
    for row in sheet.rows if sheet else ():
        found[code_key(row["code"] or "")].append(row)
    return found


def unpaid_rows(sheet: Sheet, rows: Sequence[SheetRow], balance: Decimal) -> list[SheetRow]:
    """In order. Of a whole schedule with no statuses, the last rows, which add up to the balance."""
    ordered = sorted(rows, key=lambda row: row["due_on"])
    for earlier, row in pairwise(ordered):
        if row["due_on"] == earlier["due_on"]:
            sheet.refuse(row, "due_on", _("It is already in row %(row)s.") % {"row": earlier.number})
        elif row["number"] and earlier["number"] and row["number"] != earlier["number"] + 1:
            cause = _("By its date it comes after instalment %(number)s. A row is missing, or a date is wrong.")
            sheet.refuse(row, "number", cause % {"number": earlier["number"]})
    from_the_end = list(accumulate(row["principal"] for row in reversed(ordered)))
    if from_the_end[-1] == balance or balance not in from_the_end or sheet.has("status"):
        return ordered
    paid = len(ordered) - 1 - from_the_end.index(balance)
    for row in ordered[:paid]:
        sheet.remark(_("Rows before those that add up to the balance are taken as paid."), row.number)
    return ordered[paid:]


def _column_for(listed: ListedCharge) -> str:
    name = fold(f"{listed.charge.code} {listed.name}")
    if "desgrav" in name:
        return "life_insurance"
    return "other_insurance" if listed.insurer or re.search("seguro|insur|riesgo", name) else "fees"


def charge_codes(charges: Sequence[ListedCharge]) -> dict[str, str]:
    """By column. A column is one of the tariff's charges only if just one is of its sort."""
    codes = {}
    for column in CHARGES:
        alike = [listed.charge.code for listed in charges if _column_for(listed) == column.name]
        codes[column.name] = alike[0] if len(alike) == 1 else f"given_{column.name}"
    return codes


def given_row(row: SheetRow, codes: dict[str, str]) -> GivenRow:
    charges = {code: row[name] for name, code in codes.items() if row[name]}
    return GivenRow(row["due_on"], row["principal"], row["interest"], charges)
