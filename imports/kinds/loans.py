"""Loans that are already signed. Each is rebuilt from its terms, under the tariff of its date, with its own TEA."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_lazy

from core.typed.text import fold
from formulas.storage import load_terms
from imports.balances import keep_stated_balances
from imports.kinds.base import ImportKind, ImportRun, refuse_future, refuse_repeats, refuse_void, settle_currencies
from imports.kinds.catalogues import Catalogue
from imports.kinds.codes import ids_by_code
from imports.kinds.holders import find_holders, tidy_documents
from imports.kinds.loan_columns import COLUMNS
from imports.kinds.shares import Cycles
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from ledger.models import Channel
from ledger.orders import Order
from loans.booking.draft import LoanDraft
from loans.booking.save import post_changes
from loans.models import Loan
from loans.services.applications import build_loan, save_applications
from loans.services.disbursements import stage_disbursement
from members.models import Member
from products.conditions import VEHICLE_FIELDS, Every
from products.models import Product
from products.pricing.offers import LoanRequest, Offer, Pricer

_FREQUENCIES: dict[Every, tuple[str, ...]] = {
    "monthly": ("mensual", "monthly", "mes"),
    1: ("diaria", "diario", "daily"),
    7: ("semanal", "weekly"),
    14: ("catorcenal", "fortnightly", "biweekly"),
    15: ("quincenal",),
}
# Under a heading that does not say "annual", a rate this low may well be monthly.
_LOWEST_UNNAMED_TEA = 10


class LoanRow(NamedTuple):
    row: SheetRow
    order: Order
    loan: Loan
    offer: Offer


def _frequency_named(text: str) -> Every | None:
    if days := re.fullmatch(r"(?:cada |every )?([0-9]{1,3})(?: dias| days)?", fold(text)):
        return int(days[1])
    return next((every for every, names in _FREQUENCIES.items() if fold(text) in names), None)


def tidy(sheet: Sheet) -> None:
    tidy_documents(sheet)
    refuse_repeats(sheet, "code", lambda row: code_key(row["code"]))
    settle_currencies(sheet)
    refuse_void(sheet)
    is_annual = re.search(r"t\.?e\.?a|ann?ual|ear", fold(sheet.heading_of("tea")))
    for row in sheet.rows:
        if not is_annual and row["tea"] and row["tea"] < _LOWEST_UNNAMED_TEA:
            sheet.refuse(row, "tea", _("This may be a monthly rate. If it is annual, head the column “TEA”."))
        if row["frequency"]:
            if not (every := _frequency_named(row["frequency"])):
                sheet.refuse(row, "frequency", _("Write monthly, weekly, or a number of days."))
            row.values["frequency"] = every


def _frequency(sheet: Sheet, row: SheetRow, offered: Sequence[Every]) -> Every:
    if not row["frequency"] and len(offered) > 1:
        raise ValidationError({"frequency": _("This product has several frequencies. Give this loan's.")})
    every = row["frequency"] or offered[0]
    if every == "monthly" and every not in offered and 30 in offered:
        every = 30
    if every not in ("monthly", 30) and not re.search("cuota|instal", fold(sheet.heading_of("installments"))):
        raise ValidationError({"installments": _("This loan is not monthly, so head the column “Instalments”.")})
    return every


def _priced(run: ImportRun, pricer: Pricer, row: SheetRow, member: Member, product: Product) -> LoanRow:
    conditions = pricer.version_for(product, row["disbursed_on"]).loan
    request = LoanRequest(
        product=product,
        frequency=_frequency(run.sheet, row, [each.every for each in conditions.frequencies]),
        insurance_consent=row["insured"] is not False,
        **{name: row[name] for name in ("amount", "currency", "installments", "disbursed_on", "first_due_on", "tea")},
        **{name: row[name] for name in VEHICLE_FIELDS},
    )
    offer, order = pricer.price(request), run.order()
    loan = build_loan(
        key=order.key,
        member=member,
        branch=member.branch,
        officer=run.staff,
        request=request,
        offer=offer,
        employer=row["employer"] or "",
    )
    loan.legacy_code, loan.status, loan.decided_by = row["code"], Loan.Status.APPROVED, run.staff
    if offer.optional_charges and row["insured"] is None:
        run.sheet.remark(_("Loans that do not say otherwise are taken to have the optional insurance."), row.number)
    for warning in offer.warnings:
        run.sheet.remark(_("Imported as signed, with this remark: %(why)s") % {"why": warning}, row.number)
    return LoanRow(row, order, loan, offer)


def _contract(loan: Loan) -> tuple[object, ...]:
    terms = load_terms(loan.terms)
    dates = (terms.disbursed_on, terms.first_due_on, terms.installments, terms.tariff.frequency)
    return loan.member_id, loan.product_id, terms.amount, terms.currency, terms.tariff.tea, *dates


def _save(run: ImportRun, priced: Sequence[LoanRow]) -> None:
    save_applications(staff=run.staff, loans=[each.loan for each in priced])
    changes = []
    for _row, order, loan, offer in priced:
        draft = LoanDraft(loan)
        draft.versions = []
        change = stage_disbursement(draft, offer, channel=Channel.OPENING)
        changes.append((order.asking("disbursement", loan.pk), change))
    post_changes(changes)


def _join_cycles(cycles: Cycles, priced: Sequence[LoanRow]) -> None:
    shares = [each for each in priced if each.loan.product.is_group and not each.row.is_known]
    cycles.look_up({each.loan.member_id for each in shares})
    for row, _order, loan, offer in shares:
        with cycles.run.sheet.refusals_of(row):
            cycles.add(row, loan, offer)


def load(run: ImportRun) -> None:
    sheet, pricer, cycles = run.sheet, Pricer(historic=True), Cycles(run)
    products = Catalogue(Product.objects.filter(kind__in=Product.LOAN_KINDS))
    ids = ids_by_code(Loan.objects.exclude(legacy_code=""), "legacy_code")
    for rows in run.chunks(sheet.rows):
        holders, priced = find_holders(sheet, rows), []
        for row in rows:
            refuse_future(run, row, "disbursed_on")
            product = products.find(sheet, row, "product")
            if row.is_sound and product:
                with sheet.refusals_of(row, insurance_consent="insured"):
                    priced.append(_priced(run, pricer, row, holders[row.number], product))
        earlier_ids = {row.number: ids[key][0] for row, *_rest in priced if (key := code_key(row["code"])) in ids}
        earlier = Loan.objects.defer("state").in_bulk(earlier_ids.values())
        for row, _order, loan, _offer in priced:
            if twin := earlier.get(earlier_ids.get(row.number)):
                row.is_known = True
                if _contract(twin) != _contract(loan):
                    cause = _("Loan %(number)s already has this code, with another member or other terms.")
                    sheet.refuse(row, "code", cause % {"number": twin.number})
        _join_cycles(cycles, priced)
        if run.may_write:
            _save(run, [each for each in priced if not each.row.is_known])
            stated = {earlier_ids.get(row.number, loan.pk): row["balance"] for row, _order, loan, _offer in priced}
            keep_stated_balances(stated, today=run.today)
    if run.may_write:
        cycles.save()


LOANS = ImportKind(
    name="loans",
    label=gettext_lazy("Loans"),
    summary=gettext_lazy("Each with its terms as signed. It keeps its code, and its schedule is rebuilt."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
