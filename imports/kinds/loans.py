"""Loans that are already signed. Each is rebuilt from its terms, under the tariff of its date, with its own rate."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch
from core.typed.text import fold
from formulas.storage import load_terms
from imports.balances import keep_stated_balances
from imports.kinds.base import ImportKind, ImportRun, refuse_future
from imports.kinds.catalogues import Catalogue, branch_or_members
from imports.kinds.codes import ids_by_code
from imports.kinds.group_shares import Cycles
from imports.kinds.holders import find_holders
from imports.kinds.loan_columns import COLUMNS
from imports.kinds.loan_rows import (
    LoanRow,
    doubled_months,
    frequency_among,
    loan_of,
    mark_known,
    remark_on_insurance,
    tidy_loans,
)
from imports.kinds.statuses import OF_LOANS, Meaning, leave_out_ended
from imports.reading.sheet import Filed, Sheet, SheetRow
from ledger.models import Channel
from loans.booking.draft import LoanDraft
from loans.booking.save import post_changes
from loans.models import Loan
from loans.services.applications import save_applications
from loans.services.disbursements import stage_disbursement
from members.models import Member
from products.conditions import VEHICLE_FIELDS
from products.models import Product
from products.pricing.offers import LoanRequest, Pricer

_AS_WRITTEN = ("amount", "currency", "installments", "disbursed_on", "first_due_on", "tea", *VEHICLE_FIELDS)


def tidy(sheet: Sheet) -> None:
    leave_out_ended(sheet, OF_LOANS, "balance")
    written_off = _("Loans that were written off are left out. They come in as “Live loans”.")
    sheet.leave_out({row.number: written_off for row in sheet.rows if row["written_off"]})
    tidy_loans(sheet)
    for row in sheet.rows:
        meaning = OF_LOANS.meaning_of(row["status"] or "")
        if meaning is Meaning.REFINANCED and row["balance"]:
            general = _("These loans come in as signed, and not marked as refinanced. “Live loans” keeps the mark.")
            sheet.doubt(row, general, _("The file says that it was refinanced."))
        elif meaning in (Meaning.WRITTEN_OFF, Meaning.REFINANCED):
            cause = _("A loan that was refinanced or written off cannot be rebuilt. Import it as “Live loans”.")
            sheet.refuse(row, "status", cause)
        elif row["balance"] == 0:
            general = _("These loans state no balance, and come in owing all that was lent until their payments do.")
            sheet.doubt(row, general, _("Its stated balance is zero."))


def _priced(run: ImportRun, pricer: Pricer, row: SheetRow, member: Member, branch: Branch, product: Product) -> LoanRow:
    sheet, conditions = run.sheet, pricer.version_for(product, row["disbursed_on"]).loan
    every = frequency_among([each.every for each in conditions.frequencies], row["frequency"])
    counts_rows = sheet.was_said("installments") or re.search("cuota|instal", fold(sheet.heading_of("installments")))
    if every not in ("monthly", 30) and not counts_rows:
        raise ValidationError({"installments": _("This loan is not monthly, so head the column “Instalments”.")})
    request = LoanRequest(
        product=product,
        frequency=every,
        insurance_consent=row["insured"] is not False,
        tem=row["tem"] if row["tea"] is None else None,
        interest_only=row["interest_only"] or 0,
        double_in=doubled_months(row["double_in"] or ""),
        **{name: row[name] for name in _AS_WRITTEN},
    )
    offer = pricer.price(request)
    remark_on_insurance(sheet, row, offer)
    if not row["first_due_on"]:
        sheet.remark(_("Loans with no first due date are taken to fall due one period after disbursement."), row.number)
    for warning in offer.warnings:
        sheet.remark(_("Imported as signed, with this remark: %(why)s") % {"why": warning}, row.number)
    return loan_of(run, row, member, branch, request, offer)


def _contract(loan: Loan) -> tuple[object, ...]:
    terms = load_terms(loan.terms)
    dates = (
        terms.disbursed_on,
        terms.first_due_on,
        terms.installments,
        terms.tariff.frequency,
        terms.interest_only,
        terms.double_in,
    )
    return loan.member_id, loan.product_id, terms.amount, terms.currency, terms.tariff.tea, *dates


def _save(run: ImportRun, priced: Sequence[LoanRow]) -> None:
    save_applications(staff=run.staff, loans=[each.loan for each in priced])
    changes = []
    for _row, loan, offer in priced:
        draft = LoanDraft(loan)
        draft.versions = []
        change = stage_disbursement(draft, offer, channel=Channel.OPENING)
        changes.append((replace(run.order(), key=loan.key).asking("disbursement", loan.pk), change))
    run.made.receipts += [receipt.pk for receipt in post_changes(changes)]
    run.made.records += [each.loan.pk for each in priced]


def load(run: ImportRun) -> None:
    sheet, pricer, cycles = run.sheet, Pricer(historic=True), Cycles(run)
    products = Catalogue(Product.objects.filter(kind__in=Product.LOAN_KINDS))
    branches = Catalogue(Branch.objects.filter(is_active=True))
    ids = ids_by_code(Loan.objects.exclude(legacy_code=""), "legacy_code")
    for rows in run.chunks(sheet.rows):
        holders, priced = find_holders(sheet, rows), []
        for row in rows:
            refuse_future(run, row, "disbursed_on")
            product = products.find(sheet, row, "product")
            if row.is_sound and product:
                branch = branch_or_members(branches, sheet, row, holders[row.number])
                with sheet.refusals_of(row, insurance_consent="insured"):
                    priced.append(_priced(run, pricer, row, holders[row.number], branch, product))
        cause = _("Loan %(number)s already has this code, with another member or other terms.")
        twins = mark_known(sheet, priced, ids, _contract, cause)
        cycles.join(priced)
        for row, loan, _offer in priced:
            row.filed = Filed(loan.branch.name, loan.product.name, row["amount"])
        if run.may_write:
            _save(run, [each for each in priced if not each.row.is_known])
            stated = {twins.get(row.number, loan).pk: row["balance"] for row, loan, _offer in priced}
            keep_stated_balances(stated, today=run.today)
    if run.may_write:
        cycles.save()


LOANS = ImportKind(
    name="loans",
    label=gettext_lazy("Loans, from their first day"),
    summary=gettext_lazy("The other way: each with its terms as signed, to be rebuilt with all its payments."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
