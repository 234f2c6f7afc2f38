"""Find my conventions: from a pasted schedule to a draft tariff."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _, override

from core.models import Staff
from formulas.finding.observed import observe
from formulas.finding.search import FINANCED, Match, closest
from formulas.limits import MAX_INSTALLMENTS
from formulas.terms import LoanTerms, Tariff
from products import wording
from products.conditions import Band, Frequency, ListedCharge, LoanConditions, TypicalLoan
from products.kinds import loan_summary
from products.models import Product, TariffVersion
from products.pricing.schedule_table import ScheduleTable
from products.services import create_product
from products.sheets.reading import PastedSheet
from products.tariffs.versions import save_draft

_LONGEST_NAME = 40
_SHARED = {each.name for each in fields(LoanConditions)} & {each.name for each in fields(Tariff)} - {"charges"}


@dataclass(frozen=True)
class FoundTariff:
    match: Match
    names: Mapping[str, str]

    @cached_property
    def conditions(self) -> LoanConditions:
        """One schedule cannot show limits, so they are wide."""
        terms, tariff = self.match.terms, self.match.terms.tariff
        rates = dict.fromkeys(("tea", "lowest_tea", "highest_tea"), tariff.printed_tea)
        limits = {
            "min_amount": min(terms.amount, Decimal("100.00")),
            "max_amount": max(terms.amount, Decimal("50000.00")),
        }
        return LoanConditions(
            bands=(Band(currency=terms.currency, **limits, **rates),),
            frequencies=(Frequency(every=tariff.frequency),),
            max_installments=max(60, terms.installments),
            charges=tuple(ListedCharge(charge=each, name=self.names[each.code]) for each in tariff.charges),
            by_month=tariff.tem is not None,
            most_interest_only=terms.interest_only,
            allows_double=bool(terms.double_in),
            allows_plan=bool(terms.plan),
            **{name: getattr(tariff, name) for name in _SHARED},
        )

    @property
    def typical(self) -> TypicalLoan:
        names = (
            "amount",
            "currency",
            "installments",
            "disbursed_on",
            "first_due_on",
            "interest_only",
            "double_in",
            "plan",
        )
        return TypicalLoan(**{name: getattr(self.match.terms, name) for name in names})

    @property
    def lines(self) -> list[tuple[str, object]]:
        terms, conditions = self.match.terms, self.conditions
        shape = {
            _("Frequency"): _("Free schedule") if terms.plan else wording.frequency_name(terms.tariff.frequency),
            _("Instalments of interest alone"): terms.interest_only,
            _("Double instalments"): wording.months_named(terms.double_in),
        }
        charges = [(each.name, wording.charge_price(each, terms.currency)) for each in conditions.charges]
        unseen = ("TCEA", *([_("What stays level"), _("Rounding of the instalment")] if terms.plan else []))
        worked = [line for line in loan_summary.conventions(conditions) if line[0] not in unseen]
        return [*((label, value) for label, value in shape.items() if value), *worked, *charges]

    @property
    def table(self) -> ScheduleTable:
        return ScheduleTable(self.match.schedule.rows, self.names, self.match.terms.currency)


def find_conventions(like: LoanTerms, sheet: PastedSheet) -> list[FoundTariff]:
    """Best first. Only exact ones if there are any, and none that is not close."""
    if len(sheet.rows) > MAX_INSTALLMENTS:
        raise ValidationError({"sheet": _("Paste %(most)s lines at most.") % {"most": MAX_INSTALLMENTS}})
    seen = observe(like, [[sheet.value(cell) for cell in cells] for cells in sheet.rows])
    if seen is None:
        cause = _("No column adds up to the amount. Paste every instalment, with its principal and its interest.")
        raise ValidationError({"sheet": cause})
    with override("es"):
        names, codes = {FINANCED: _("Single premium")}, {}
        for number, place in enumerate(seen.charges, start=1):
            heading = sheet.headings[place][:_LONGEST_NAME].strip() if sheet.headings and place is not None else ""
            name = heading if heading and heading not in names.values() else f"{_('Insurance and fees')} {number}"
            codes[place] = f"{slugify(name)[:30] or 'cargo'}-{number}"
            names[codes[place]] = name
    matches = [each for each in closest(like, seen, codes) if each.is_close]
    return [FoundTariff(each, names) for each in [each for each in matches if not each.misses] or matches]


@transaction.atomic
def start_tariff(*, staff: Staff, today: date, finding: FoundTariff, name: str, credit_type: str) -> TariffVersion:
    """A new product, whose draft has the pasted loan as its typical operation."""
    product = create_product(staff=staff, today=today, name=name, kind=Product.Kind.LOAN, credit_type=credit_type)
    draft = product.versions.get()
    return save_draft(
        staff=staff,
        version=draft,
        effective_from=today,
        conditions=finding.conditions,
        typical=finding.typical,
        notes="",
    )
