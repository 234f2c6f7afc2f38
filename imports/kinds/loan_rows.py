"""What both files of loans share: reading a row's rate and frequency, and saving its loan."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Branch
from core.money import format_rate
from core.typed.text import fold
from formulas.rates import annual_rate
from imports.kinds.base import ImportRun, refuse_repeats, settle_currencies
from imports.kinds.holders import tidy_documents
from imports.kinds.loan_columns import FREQUENCIES
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from loans.models import Loan
from loans.services.applications import build_loan
from members.models import Member
from products.conditions import Every
from products.pricing.offers import LoanRequest, Offer

# Under a heading that does not say "annual", a rate this low may well be monthly.
_LOWEST_UNNAMED_TEA = 10
# A TEM printed with two decimals can be this far from its TEA, in points.
_RATES_LEEWAY = Decimal("0.25")
_TEA_ROUNDING = Decimal("0.005")


class LoanRow(NamedTuple):
    row: SheetRow
    loan: Loan
    offer: Offer


def _frequency_named(text: str) -> Every | None:
    if days := re.fullmatch(r"(?:cada |every )?([0-9]{1,3})(?: dias| days)?", fold(text)):
        return int(days[1])
    return next((every for every, names in FREQUENCIES.items() if fold(text) in names), None)


def _tidy_rate(sheet: Sheet, row: SheetRow, is_annual: bool) -> None:
    tea, tem = row["tea"], row["tem"]
    if tea is None and tem is None:
        if "tea" not in row.refused and "tem" not in row.refused:
            sheet.refuse(row, "tea" if sheet.has("tea") else "tem", _("It cannot be empty."))
    elif tea is not None and tem is not None:
        if abs(annual_rate(tem) - tea) > _RATES_LEEWAY:
            cause = _("It makes a TEA of %(tea)s, which is not the row's.")
            sheet.refuse(row, "tem", cause % {"tea": format_rate(round(annual_rate(tem), 2))})
    elif not is_annual and tea and tea < _LOWEST_UNNAMED_TEA:
        sheet.refuse(row, "tea", _("This may be a monthly rate. If it is annual, head the column “TEA”."))


def tidy_loans(sheet: Sheet) -> None:
    tidy_documents(sheet)
    refuse_repeats(sheet, "code", lambda row: code_key(row["code"]))
    settle_currencies(sheet)
    is_annual = sheet.was_said("tea") or bool(re.search(r"t\.?e\.?a|ann?ual|ear", fold(sheet.heading_of("tea"))))
    for row in sheet.rows:
        _tidy_rate(sheet, row, is_annual)
        if row["frequency"]:
            if not (every := _frequency_named(row["frequency"])):
                sheet.refuse(row, "frequency", _("Write monthly, weekly, or a number of days."))
            row.values["frequency"] = every


def rate_of(row: SheetRow) -> dict[str, Any]:
    """Where a row has both, the one that was agreed is the one that the other is rounded from."""
    is_monthly = row["tem"] is not None and (
        row["tea"] is None or abs(annual_rate(row["tem"]) - row["tea"]) <= _TEA_ROUNDING
    )
    return {"tem": row["tem"]} if is_monthly else {"tea": row["tea"]}


def frequency_among(offered: Sequence[Every], stated: Every | None) -> Every:
    """Files write "monthly" and "30" for one another."""
    if not stated and len(offered) > 1:
        raise ValidationError({"frequency": _("This product has several frequencies. Give this loan's.")})
    every = stated or offered[0]
    twin: Every | None = {"monthly": 30, 30: "monthly"}.get(every)  # type: ignore[assignment]
    return twin if twin and every not in offered and twin in offered else every


def loan_of(
    run: ImportRun, row: SheetRow, member: Member, branch: Branch, request: LoanRequest, offer: Offer
) -> LoanRow:
    loan = build_loan(
        key=run.order().key,
        member=member,
        branch=branch,
        officer=run.officers.of_loan(run.sheet, row, run.staff),
        request=request,
        offer=offer,
        employer=row["employer"] or "",
    )
    loan.legacy_code, loan.status, loan.decided_by = row["code"], Loan.Status.APPROVED, run.staff
    return LoanRow(row, loan, offer)


def mark_known(
    sheet: Sheet, priced: Sequence[LoanRow], ids: dict[str, list[int]], compared: Callable[[Loan], object], cause: str
) -> dict[int, Loan]:
    """By row number, the loans that already have these rows' codes. A row unlike its loan is refused."""
    wanted = {row.number: ids[key][0] for row, *_rest in priced if (key := code_key(row["code"])) in ids}
    loans = Loan.objects.defer("state").in_bulk(wanted.values())
    twins = {number: loans[pk] for number, pk in wanted.items()}
    for row, loan, _offer in priced:
        row.is_known = row.number in twins
        if row.is_known and compared(twins[row.number]) != compared(loan):
            sheet.refuse(row, "code", cause % {"number": twins[row.number].number})
    return twins


def remark_on_insurance(sheet: Sheet, row: SheetRow, offer: Offer) -> None:
    if offer.optional_charges and row["insured"] is None:
        sheet.remark(_("Loans that do not say otherwise are taken to have the optional insurance."), row.number)


def doubled_months(written: str) -> tuple[int, ...]:
    """By their numbers or names. A plain yes means July and December."""
    named = {"jul": 7, "dic": 12, "dec": 12}
    words = [word for word in re.findall(r"\w+", fold(written)) if word not in ("y", "and", "no", "0")]
    months = [int(word) if word.isdecimal() else named.get(word[:3], 0) for word in words]
    if words in (["si"], ["yes"], ["x"]):
        return (7, 12)
    if not all(1 <= month <= 12 for month in months) or words == ["1"]:
        raise ValidationError({"double_in": _("Write yes, no, or the months, such as 7 12.")})
    return tuple(sorted(set(months)))
