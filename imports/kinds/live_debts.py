"""From a row of live loans, and its rows of the schedules, to the terms that collect what they say."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import format_amount
from formulas.dates import ONE_DAY
from formulas.money import ZERO
from formulas.moving_in import Fitted, GivenDebt, fit, frequency_of, start_of
from formulas.rates import MONTH_DAYS
from formulas.terms import GivenRow, LateCharges, Origin
from imports.kinds.loan_rows import doubled_months, frequency_among, rate_of, remark_on_insurance
from imports.kinds.schedules import charge_codes, given_row
from imports.reading.sheet import Sheet, SheetRow
from products.conditions import VEHICLE_FIELDS, Every, LoanConditions
from products.models import Product
from products.pricing.offers import LoanRequest, Offer, Pricer

_DAYS_LEEWAY = 5
_LEVEL = ("installment", "count", "next_due_on")
# The engine's names for what a row gives.
ENGINE_FIELDS = {
    "level": "installment",
    "installments": "count",
    "first_due_on": "next_due_on",
    "rows": "balance",
    "insurance_consent": "insured",
}


def _late_charges(row: SheetRow, rows: Sequence[SheetRow], today: date) -> tuple[LateCharges, ...]:
    """Those of each overdue row, or else the loan's as a whole. A stated zero is not the same as silence."""
    stated = [
        each
        for each in rows
        if each["moratory"] or each["overdue_interest"] or each["due_on"] < (row["cut_over_on"] or today)
    ]
    for source in (rows[: rows.index(stated[-1]) + 1] if stated else [], [row]):
        if any(each["moratory"] is not None or each["overdue_interest"] is not None for each in source):
            return tuple(LateCharges(each["moratory"] or ZERO, each["overdue_interest"] or ZERO) for each in source)
    return ()


def _debt(row: SheetRow, rows: Sequence[SheetRow], given: tuple[GivenRow, ...], every: Every, today: date) -> GivenDebt:
    late, paid = _late_charges(row, rows, today), row["paid_count"]
    count = len(rows) or row["count"]
    if paid is None and row["installments"] and row["installments"] >= count:
        paid = row["installments"] - count
    debt = GivenDebt(
        balance=row["balance"],
        origin=Origin(row["cut_over_on"] or today, row["amount"], row["disbursed_on"], late),
        rows=given,
        double_in=doubled_months(row["double_in"] or ""),
        interest_only=(row["interest_only"] or 0) - (paid or 0),
        runs_from=row["runs_from"],
        first_number=(rows and rows[0]["number"]) or (None if paid is None else paid + 1),
        **({} if rows else {name: row[name] for name in _LEVEL}),
    )
    if row["cut_over_on"] or late:
        return debt
    # With no cut-over, money that came in while the file was being prepared can still be given its true date.
    return replace(debt, origin=replace(debt.origin, opens_on=min(start_of(debt, every), today)))


def _frequency(row: SheetRow, rows: Sequence[SheetRow], conditions: LoanConditions) -> Every:
    offered = [each.every for each in conditions.frequencies]
    shown: Every | None = frequency_of([each["due_on"] for each in rows])
    if not row["frequency"] and isinstance(shown, int) and len(rows) < 4:
        # A date moved off a holiday can hide the frequency of so few rows.
        near = [every for every in offered if abs((every if isinstance(every, int) else MONTH_DAYS) - shown) <= 2]
        shown = near[0] if len(near) == 1 else shown
    return frequency_among(offered, row["frequency"] or shown)


def _falls_on_one_day(row: SheetRow, rows: Sequence[SheetRow]) -> bool:
    """Whether its own dates show a fixed day of the month, under a tariff that counts 30 days."""
    dates = [each["due_on"] for each in rows] or [row["next_due_on"]]
    dates = dates if len(dates) > 1 else [*filter(None, [row["disbursed_on"]]), *dates]
    return len({day.day for day in dates}) == 1 and (dates[-1] - dates[0]).days % MONTH_DAYS != 0


def _check_complete(row: SheetRow) -> None:
    cause = _("Give the instalment, how many are left and the next due date, or this loan's rows in the schedules.")
    if missing := next((name for name in _LEVEL if not row[name]), None):
        raise ValidationError({missing: cause})


def _remark_on_fit(sheet: Sheet, row: SheetRow, fitted: Fitted) -> None:
    if fitted.misfit is not None:
        particular = _("One row's interest is %(gap)s away from what the rate gives.")
        if not fitted.terms.rows:
            particular = _("The instalments are %(gap)s away from repaying the balance, so the last one differs.")
        general = _("The figures of these loans do not fit their rate. Check them before you confirm.")
        sheet.doubt(row, general, particular % {"gap": format_amount(abs(fitted.misfit))})
    known = {charge.code: charge for charge in fitted.terms.tariff.charges}
    if any(code not in known for each in fitted.terms.rows for code in each.charges):
        text = _("These loans' rows bear a charge that the tariff lacks. It ends if a loan is prepaid or rescheduled.")
        sheet.remark(text, row.number)
    if not row["amount"] and any(charge.basis == "amount" for charge in known.values()):
        text = _("These loans bear a charge on the amount lent. Without that amount, it is worked out on the balance.")
        sheet.remark(text, row.number)


def _remark_on_dates(sheet: Sheet, row: SheetRow, debt: GivenDebt, today: date) -> None:
    general, due_on = _("Check the dates of these loans."), debt.first_due_on
    if (row["days_late"] or 0) > max(0, (today - due_on).days) + _DAYS_LEEWAY:
        sheet.doubt(row, general, _("It is later than its next due date allows. Give the oldest unpaid instalment's."))
    ends_a_short_month = (due_on + ONE_DAY).day == 1 and row["disbursed_on"] and row["disbursed_on"].day > due_on.day
    if ends_a_short_month and debt.count > 1:
        sheet.doubt(
            row, general, _("Its instalments stay on day %(day)s. For month ends, give its rows.") % {"day": due_on.day}
        )
    if debt.origin.late_charges and not row["cut_over_on"]:
        sheet.remark(_("Late charges with no cut-over date are taken as owed today."))


def price_debt(
    sheet: Sheet, pricer: Pricer, row: SheetRow, rows: Sequence[SheetRow], product: Product, today: date
) -> tuple[LoanRequest, Offer]:
    """The tariff lends its late charges and its rules. The debt is the row's, whatever the tariff's limits."""
    if not rows:
        _check_complete(row)
    version = pricer.nearest_version(product, row["disbursed_on"] or today)
    conditions, every = version.loan, _frequency(row, rows, version.loan)
    charges = conditions.charges_for(row["currency"], every)
    if every == MONTH_DAYS and _falls_on_one_day(row, rows):
        every, charges = "monthly", [replace(each, frequency=None) for each in charges]
    given = tuple(given_row(each, charge_codes(charges)) for each in rows)
    debt, consent = _debt(row, rows, given, every, today), row["insured"] is not False
    if given:
        charges = [each for each in charges if any(each.charge.code in one.charges for one in given)]
        consent = any(each.optional for each in charges)
    conditions = replace(conditions, charges=tuple(charges))
    request = LoanRequest(
        product=product,
        amount=row["amount"] or row["balance"],
        currency=row["currency"],
        installments=len(given) or row["count"],
        disbursed_on=row["disbursed_on"] or start_of(debt, every),
        frequency=every,
        insurance_consent=consent,
        **rate_of(row),
        **{name: row[name] for name in VEHICLE_FIELDS},
    )
    fitted = fit(replace(pricer.terms_under(conditions, request, every), itf_rate=pricer.itf_rates.on(today)), debt)
    offer = Offer(version, fitted.terms, fitted.schedule)
    if not given:
        remark_on_insurance(sheet, row, offer)
    if row["disbursed_on"]:
        tariff = fitted.terms.tariff
        found = pricer.caps.check(product, row["disbursed_on"], row["currency"], tariff.tea, tariff.moratory)
        general = _("These loans break a legal cap, by their own rate or by their tariff's moratory rate.")
        if found.breaches:
            sheet.doubt(row, general, " ".join(text for _field, text in found.breaches))
    _remark_on_fit(sheet, row, fitted)
    _remark_on_dates(sheet, row, debt, today)
    return request, offer
