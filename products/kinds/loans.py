"""Products for individual and group loans."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from products.conditions import Band, Frequency, LoanConditions, TypicalLoan
from products.disclosure.loans import loan_document
from products.kinds import loan_coherence, loan_rules, loan_summary
from products.models import TariffVersion
from products.pricing.caps import Caps, Objections
from products.pricing.offers import Pricer, frequency_for, limit_objections, typical_offer, typical_request


def _objections(version: TariffVersion, today: date) -> Objections:
    product, caps = version.product, Caps()

    def against_caps(day: date) -> Objections:
        found = Objections()
        for currency in version.loan.currencies:
            highest = max(band.highest_tea for band in version.loan.bands_in(currency))
            found.add(caps.check(product, day, currency, highest, version.loan.moratory))
        return found

    found = against_caps(version.effective_from)
    if version.effective_from < today:
        if product.approved_versions():
            found.warnings.append(_("Its date is in the past. Loans already disbursed keep their own version."))
        current = product.version_on(today)
        rules_today = current is None or current.effective_from <= version.effective_from
        if rules_today and not product.is_withdrawn(today) and not found.breaches:
            refused = _("Loans dated today will be refused. %(reason)s")
            found.warnings += [refused % {"reason": text} for _field, text in against_caps(today).breaches]
    found.warnings += dict.fromkeys([*loan_rules.charge_warnings(version), *loan_rules.balloon_warnings(version)])
    if version.loan.waiting_interest == "earns":
        found.warnings.append(
            _("Waiting interest earns interest here. Ley 31143 bans capitalising interest on the loans that it caps.")
        )
    request = typical_request(version)
    for _field, text in limit_objections(version.loan, request, frequency_for(version.loan, request)).breaches:
        found.breaches.append(
            ("typical", _("The typical operation is outside the tariff. %(reason)s") % {"reason": text})
        )
    return found


class LoanProduct:
    incoherences = staticmethod(loan_coherence.incoherences)
    objections = staticmethod(_objections)
    infringements = staticmethod(loan_rules.infringements)
    sections = staticmethod(loan_summary.sections)
    document = staticmethod(loan_document)

    def fill_first(self, version: TariffVersion) -> None:
        teas = dict.fromkeys(("tea", "lowest_tea", "highest_tea"), Decimal("40.00"))
        band = Band(currency="PEN", min_amount=Decimal("100.00"), max_amount=Decimal("50000.00"), **teas)
        conditions, day = LoanConditions(bands=(band,)), version.effective_from
        typical = TypicalLoan(amount=Decimal("1000.00"), currency="PEN", installments=12, disbursed_on=day)
        if version.product.is_group:
            conditions = replace(conditions, frequencies=(Frequency(every=14),), min_members=2, max_members=40)
            typical = replace(typical, members=10)
        version.fill(conditions, typical)

    def fill_copy(self, version: TariffVersion, source: TariffVersion) -> None:
        lent, day = source.typical_loan, version.effective_from
        first_due_on = lent.first_due_on and day + (lent.first_due_on - lent.disbursed_on)
        version.fill(source.loan, replace(lent, disbursed_on=day, first_due_on=first_due_on, plan=lent.plan_from(day)))

    def sample(self, version: TariffVersion) -> dict[str, Any]:
        return {"offer": typical_offer(version)}

    def figures(self, version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
        schedule = Pricer(historic=True).price_under(version, typical_request(example)).schedule
        return {_("First instalment"): schedule.installment, "TCEA": schedule.tcea, _("Total cost"): schedule.cost}
