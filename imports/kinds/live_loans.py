"""Loans as the earlier system leaves them. The client owes what it says, so no history is needed."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from core.typed.text import fold
from formulas.money import ZERO
from formulas.storage import load_terms
from imports.kinds.base import ImportKind, ImportRun, refuse_future
from imports.kinds.catalogues import Catalogue
from imports.kinds.codes import ids_by_code
from imports.kinds.group_shares import Cycles
from imports.kinds.holders import find_holders
from imports.kinds.live_columns import COLUMNS, SCHEDULE_COLUMNS
from imports.kinds.live_debts import ENGINE_FIELDS, price_debt
from imports.kinds.loan_rows import LoanRow, loan_of, mark_known, tidy_loans
from imports.kinds.schedules import rows_by_code, tidy_schedules, unpaid_rows
from imports.kinds.statuses import OF_LOANS, Meaning, leave_out_ended
from imports.reading.sheet import Filed, Sheet, SheetRow
from imports.reading.words import code_key
from loans.booking.draft import LoanDraft
from loans.booking.save import post_changes
from loans.models import Loan
from loans.services.applications import save_applications
from loans.services.moving_in import stage_earlier_write_off, stage_move_in
from products.models import Product
from products.pricing.offers import Pricer
from reports.models import Grade

_GRADES = {
    Grade.NORMAL: "normal",
    Grade.POTENTIAL_PROBLEMS: "cpp|(con )?problemas? potenciale?s?",
    Grade.SUBSTANDARD: "deficiente|substandard",
    Grade.DOUBTFUL: "dudoso|doubtful",
    Grade.LOSS: "perdida|loss",
}


def _is(row: SheetRow, meaning: Meaning) -> bool:
    return OF_LOANS.meaning_of(row["status"] or "") is meaning


def _is_written_off(row: SheetRow) -> bool:
    return bool(row["written_off"]) or _is(row, Meaning.WRITTEN_OFF)


def _grade(row: SheetRow) -> Grade | None:
    written = fold(row["grade"] or "")
    return next(
        (each for each, words in _GRADES.items() if re.fullmatch(rf"0?{each.value}|(\d\W*)?({words})", written)), None
    )


def _tidy_row(sheet: Sheet, row: SheetRow) -> None:
    if not row["count"] and row["installments"] and row["paid_count"] is not None:
        row.values["count"] = max(row["installments"] - row["paid_count"], 0) or None
    if not row["cut_over_on"]:
        sheet.remark(
            _("The file has no column for the cut-over date. With one, every loan enters the reports on that day.")
        )
    if row["amount"] and row["balance"] and row["balance"] > row["amount"]:
        general = _("These loans owe more principal than was lent. Check that the two columns are not swapped.")
        sheet.doubt(row, general, _("The balance is above the original amount."))
    if _is(row, Meaning.REFINANCED) and _grade(row) is None:
        if row["grade"]:
            sheet.refuse(row, "grade", _("Write normal, CPP, deficiente, dudoso or pérdida, or 0 to 4."))
        else:
            sheet.remark(_("Refinanced loans with no class start as “With potential problems”."), row.number)


def _may_count_days(sheet: Sheet) -> bool:
    """Under "Mora", lenders write either soles or days."""
    stated = [row["moratory"] for row in sheet.rows if row["moratory"]]
    is_bare = fold(sheet.heading_of("moratory")) in ("mora", "moras") and not sheet.was_said("moratory")
    return is_bare and bool(stated) and all(each % 1 == 0 for each in stated)


def tidy(sheet: Sheet) -> None:
    if _may_count_days(sheet):
        sheet.refuse_file(_("This may be days, or money. Say what it is."), sheet.heading_of("moratory"))
    for row in sheet.rows:
        if row["written_off"] and row["balance"] not in (None, 0, row["written_off"]):
            sheet.refuse(row, "written_off", _("A loan is written off whole, and this one has another balance too."))
        row.values["balance"] = row["written_off"] or row["balance"]
    leave_out_ended(sheet, OF_LOANS, "balance")
    sheet.leave_out(
        {row.number: _("Loans that owe nothing are left out.") for row in sheet.rows if row["balance"] == 0}
    )
    tidy_loans(sheet)
    for row in sheet.rows:
        _tidy_row(sheet, row)
    if sheet.companion:
        tidy_schedules(sheet.companion, {code_key(row["code"] or "") for row in sheet.rows})


class _Loader:
    def __init__(self, run: ImportRun) -> None:
        self.run, self.sheet, self.pricer = run, run.sheet, Pricer(historic=True)
        self.products = Catalogue(Product.objects.filter(kind__in=Product.LOAN_KINDS))
        self.branches = Catalogue(Branch.objects.filter(is_active=True))
        self.schedules = rows_by_code(run.sheet.companion)

    def _unpaid(self, row: SheetRow) -> list[SheetRow] | None:
        """None if they have errors, which are listed under the schedules."""
        rows = self.schedules.get(code_key(row["code"]), [])
        if not rows and not row["installment"] and _is_written_off(row):
            # It no longer has instalments, so all of it is taken as due.
            day = row["cut_over_on"] or self.run.today
            return [SheetRow(row.number, {"due_on": day, "principal": row["balance"], "interest": ZERO})]
        if rows and self.sheet.companion and all(each.is_sound for each in rows):
            rows = unpaid_rows(self.sheet.companion, rows, row["balance"])
        return rows if all(each.is_sound for each in rows) else None

    def price(self, rows: Sequence[SheetRow]) -> list[LoanRow]:
        run, sheet, holders, priced = self.run, self.sheet, find_holders(self.sheet, rows), []
        for row in rows:
            for name in ("disbursed_on", "cut_over_on"):
                refuse_future(run, row, name)
            product, branch = self.products.find(sheet, row, "product"), self.branches.find(sheet, row, "branch")
            if not (row.is_sound and product) or (unpaid := self._unpaid(row)) is None:
                continue
            with sheet.refusals_of(row, **ENGINE_FIELDS):
                member = holders[row.number]
                request, offer = price_debt(sheet, self.pricer, row, unpaid, product, run.today)
                each = loan_of(run, row, member, branch or member.branch, request, offer)
                each.loan.moved_in_on, each.loan.disbursed_on = offer.terms.opens_on, offer.terms.first_disbursed_on
                priced.append(each)
                first = offer.schedule.rows[0]
                row.values.update(
                    installment=first.total,
                    count=len(offer.schedule.rows),
                    next_due_on=first.due_on,
                    product=product.name,
                )
        return priced


def _debt(loan: Loan) -> tuple[object, ...]:
    terms = load_terms(loan.terms)
    figures = (terms.amount, terms.currency, terms.tariff.tea, terms.installments, terms.level, terms.first_due_on)
    return loan.member_id, loan.product_id, *figures, terms.rows


def _save(run: ImportRun, priced: Sequence[LoanRow]) -> None:
    save_applications(staff=run.staff, loans=[each.loan for each in priced])
    changes = []
    for row, loan, offer in priced:
        draft, grade = LoanDraft(loan), _grade(row)
        draft.versions = []
        grade = Grade.POTENTIAL_PROBLEMS if grade is None else grade
        change = stage_move_in(draft, offer, is_refinanced=_is(row, Meaning.REFINANCED), grade=grade)
        changes.append((run.order().asking("move in", loan.pk), change))
        if _is_written_off(row):
            changes.append((run.order().asking("write-off", loan.pk), stage_earlier_write_off(draft)))
    run.made.receipts += [receipt.pk for receipt in post_changes(changes)]
    run.made.records += [each.loan.pk for each in priced]


def load(run: ImportRun) -> None:
    sheet, loader, cycles = run.sheet, _Loader(run), Cycles(run)
    ids = ids_by_code(Loan.objects.exclude(legacy_code=""), "legacy_code")
    for rows in run.chunks(sheet.rows):
        priced = loader.price(rows)
        cause = _("Loan %(number)s already has this code, with another debt. Restate it, or undo its import.")
        mark_known(sheet, priced, ids, _debt, cause)
        cycles.join(priced)
        for row, loan, _offer in priced:
            row.filed = Filed(loan.branch.name, loan.product.name, row["balance"], _is_written_off(row))
        sheet.absorb_companion()
        if run.may_write:
            _save(run, [each for each in priced if not each.row.is_known])
    if run.may_write:
        cycles.save()


LIVE_LOANS = ImportKind(
    name="live_loans",
    label=gettext_lazy("Live loans"),
    summary=gettext_lazy("Recommended. What each client owes today, with the unpaid instalments or their amount."),
    columns=COLUMNS,
    schedule_columns=SCHEDULE_COLUMNS,
    tidy=tidy,
    load=load,
)
