"""A cooperative's members, each with her admission date and the share capital that she had on a day."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from core.typed.text import fold
from formulas.dates import add_months
from imports.kinds.base import (
    BALANCE_DATE,
    BRANCH,
    CURRENCY,
    ImportKind,
    ImportRun,
    note_other_date,
    refuse_future,
    refuse_repeats,
    settle_currencies,
)
from imports.kinds.catalogues import Catalogue, branch_or_members
from imports.kinds.codes import ids_by_code
from imports.kinds.holders import HOLDER, find_holders, identity_of, tidy_documents
from imports.kinds.statuses import OF_MEMBERS, leave_out_ended
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Filed, Sheet, SheetRow
from imports.reading.words import code_key
from shares import models as shares
from shares.selectors import is_cooperative, standing_movements
from shares.services.admission import ArrivingMember, check_cooperative, import_members

_MOST_MONTHS_AHEAD = 24
_NOT_IN_GOOD_STANDING = re.compile(r"\b(in|no )habil")
COLUMNS = about(
    "socio socios",
    *HOLDER,
    SheetColumn(
        "code",
        gettext_lazy("Member's number"),
        Holds.CODE,
        "codigo socio, numero socio, csocio, member code",
        vague="codigo, code",
        longest=40,
        example="00123",
        note=gettext_lazy("Her code in the earlier system. It is kept, and goes in the padrón."),
    ),
    SheetColumn(
        "admitted_on",
        gettext_lazy("Admitted on"),
        Holds.DATE,
        "fecha ingreso, fingreso, fecha afiliacion, fecha admision, fecha inscripcion, socio desde",
        vague="ingreso",
        required=True,
        example="15/03/2019",
    ),
    SheetColumn(
        "amount",
        gettext_lazy("Share capital"),
        Holds.AMOUNT,
        "aportes, aportaciones, saldo aportes, total aportes, aportes acumulados, saldo aportaciones, capital social",
        vague="saldo, monto, balance",
        required=True,
        may_be_zero=True,
        example="840.00",
    ),
    BALANCE_DATE,
    SheetColumn(
        "paid_through",
        gettext_lazy("Contributions paid through"),
        Holds.DATE,
        "pagado hasta, ultimo mes pagado, al dia hasta",
        note=gettext_lazy("Any day of the last month that is paid. Without it, the month of the balance."),
    ),
    SheetColumn(
        "is_delegate", gettext_lazy("Delegate"), Holds.YES_OR_NO, "es delegado, delegada", heading_clue=r"^condsocio"
    ),
    replace(CURRENCY, in_template=False),
    replace(BRANCH, in_template=False),
    OF_MEMBERS.column,
)


def tidy(sheet: Sheet) -> None:
    leave_out_ended(sheet, OF_MEMBERS, "amount")
    tidy_documents(sheet)
    refuse_repeats(sheet, "document_number", identity_of)
    refuse_repeats(sheet, "code", lambda row: code_key(row["code"]))
    settle_currencies(sheet)
    for row in sheet.rows:
        if row.currency != shares.CURRENCY:
            sheet.refuse(row, "amount", _("Share capital is kept in soles."))
        if not row["date"]:
            sheet.remark(_("Rows with no date are taken as of today."), row.number)
        if not row["paid_through"]:
            sheet.remark(_("Rows that do not say how far they have paid are taken to owe no contribution."), row.number)
            if _NOT_IN_GOOD_STANDING.search(fold(row["status"] or "")):
                general = _("Some members marked «inhábil» would come in owing nothing. Say how far each has paid.")
                sheet.doubt(row, general, _("She would owe no contribution, and so may count as hábil."))


def _load(run: ImportRun, rows: Sequence[SheetRow], branches: Catalogue[Branch], codes: dict[str, list[int]]) -> None:
    sheet, new = run.sheet, []
    holders = find_holders(sheet, rows)
    openings = standing_movements().filter(kind__in=shares.Movement.OPENINGS, account__member__in=holders.values())
    latest = {each.account.member_id: each for each in openings.select_related("account").order_by("pk")}
    for row in rows:
        refuse_future(run, row, "date")
        on = row["date"] or run.today
        if row["admitted_on"] and row["admitted_on"] > on:
            sheet.refuse(row, "admitted_on", _("It cannot be after the date of the balance."))
        if row["paid_through"] and row["paid_through"] > add_months(on, _MOST_MONTHS_AHEAD):
            sheet.refuse(row, "paid_through", _("It is more than two years ahead. Check the year."))
        if not row.is_sound:
            continue
        member = holders[row.number]
        branch = branch_or_members(branches, sheet, row, member)
        row.filed = Filed(branch.name, _("Share capital"), row["amount"])
        if opening := latest.get(member.pk):
            row.is_known = True
            if (opening.amount, opening.account.admitted_on) != (row["amount"], row["admitted_on"]):
                cause = _("This is already member %(number)s, with another admission date or opening balance.")
                sheet.refuse(row, "document_number", cause % {"number": opening.account.number})
            note_other_date(sheet, row, opening.value_date)
        elif row["code"] and code_key(row["code"]) in codes:
            sheet.refuse(row, "code", _("Another member already has this code."))
        else:
            paid_through = max(row["paid_through"] or on, row["admitted_on"])
            known = (row["admitted_on"], on, row["amount"], paid_through, bool(row["is_delegate"]), row["code"] or "")
            new.append(ArrivingMember(member, branch, *known))
    if run.may_write and new:
        run.made.records += [each.pk for each in import_members(order=run.order(), arriving=new)]


def load(run: ImportRun) -> None:
    if run.sheet.rows and not is_cooperative():
        with run.sheet.refusals_of(run.sheet.rows[0]):
            check_cooperative()
        return
    branches = Catalogue(Branch.objects.filter(is_active=True))
    codes = ids_by_code(shares.ShareAccount.objects.exclude(old_code=""), "old_code")
    for rows in run.chunks(run.sheet.rows):
        _load(run, rows, branches, codes)


SHARES = ImportKind(
    name="shares",
    label=gettext_lazy("Share capital"),
    summary=gettext_lazy("Each member's admission date and what she has paid in."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
    is_in_use=is_cooperative,
)
