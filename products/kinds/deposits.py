"""Products for term deposits."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import Currency, format_money, format_rate
from formulas.deposits import Cancellation, cancel
from products import wording
from products.deposit_conditions import DepositConditions, DepositRate, EarlyBand, TypicalDeposit
from products.disclosure.deposits import deposit_document, early_band_text
from products.models import Product, TariffVersion
from products.pricing.caps import Objections
from products.pricing.deposits import DepositOffer, typical_deposit
from products.wording import Lines, Section, section


class DepositProduct:
    document = staticmethod(deposit_document)

    def infringements(self, version: TariffVersion) -> Iterator[str]:
        return iter(())

    def fill_first(self, version: TariffVersion) -> None:
        teas = dict.fromkeys(("tea", "lowest_tea", "highest_tea"), Decimal("4.00"))
        rate = DepositRate(currency="PEN", min_amount=Decimal("500.00"), min_days=30, **teas)
        early = EarlyBand(from_day=30, basis="share", rate=Decimal(20))
        typical = TypicalDeposit(
            amount=Decimal("1000.00"), currency="PEN", days=360, opened_on=version.effective_from, held_days=180
        )
        version.fill(DepositConditions(rates=(rate,), early=(early,)), typical)

    def fill_copy(self, version: TariffVersion, source: TariffVersion) -> None:
        version.fill(source.deposit, replace(source.typical_deposit, opened_on=version.effective_from))

    def incoherences(self, version: TariffVersion) -> Iterator[tuple[str, str]]:
        conditions = version.deposit
        if not conditions.rates:
            yield "grid", _("Give a TEA in at least one currency.")
        if len({(each.currency, each.min_amount, each.min_days) for each in conditions.rates}) < len(conditions.rates):
            yield "grid", _("Two rates start at the same amount and term.")
        if not all(each.lowest_tea <= each.tea <= each.highest_tea for each in conditions.rates):
            yield "grid", _("A rate must lie between its lowest and its highest.")
        if any(each.min_days > conditions.max_days for each in conditions.rates):
            yield "max_days", _("A rate starts at a longer term than this.")
        if not conditions.payouts:
            yield "payouts", _("Choose at least one.")
        if any(low.from_day >= high.from_day for low, high in pairwise(conditions.early)):
            yield "early", _("Another rate starts on this day.")

    def objections(self, version: TariffVersion, today: date) -> Objections:
        found = Objections()
        if version.effective_from < today and version.product.approved_versions():
            text = _("A deposit's tariff cannot change in the past: deposits have been opened and renewed under it.")
            found.breaches.append(("effective_from", text))
        named = [band.product_id for band in version.deposit.early if band.basis == "savings"]
        for product in Product.objects.filter(pk__in=named):
            for currency in version.deposit.currencies:
                if not product.savings_rates(currency):
                    text = _("%(product)s has no approved rate in %(currency)s, so that band would earn nothing.")
                    found.warnings.append(text % {"product": product, "currency": Currency(currency).label.lower()})
        return found

    def sample(self, version: TariffVersion) -> dict[str, Any]:
        offer, ended = _typical(version, version)
        return {"deposit_offer": offer, "cancellation": ended}

    def figures(self, version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
        offer, ended = _typical(version, example)
        return {
            "TEA": offer.terms.tea,
            _("Total interest"): offer.terms.interest,
            _("Interest if it is cancelled early"): ended.earned,
        }

    def sections(self, version: TariffVersion) -> list[Section]:
        conditions = version.deposit
        agreed = [section(_("Rates that a supervisor may agree"), _grid(conditions, agreed=True), internal=True)]
        return [
            section(_("Interest rates"), _grid(conditions)),
            *(each for each in agreed if each.lines),
            section(_("Conditions"), _conditions(conditions)),
            section(_("Early cancellation"), _early(conditions)),
            section(_("Typical operation"), _example(version.typical_deposit), internal=True),
        ]


def _typical(version: TariffVersion, example: TariffVersion) -> tuple[DepositOffer, Cancellation]:
    offer, held = typical_deposit(version, example), example.typical_deposit.held_days
    if held >= offer.terms.days:
        raise ValidationError({"held_days": _("It must be less than the term.")})
    return offer, cancel(offer.terms, offer.terms.opened_on + timedelta(held))


def _grid(conditions: DepositConditions, *, agreed: bool = False) -> Lines:
    for rate in (each for currency in conditions.currencies for each in conditions.rates_in(currency)):
        start = {"days": rate.min_days, "amount": format_money(rate.min_amount, rate.currency)}
        label = _("From %(days)s days and %(amount)s") % start
        if not agreed:
            yield label, _("TEA and TREA %(rate)s") % {"rate": format_rate(rate.tea)}
        elif rate.is_negotiable:
            yield label, f"{format_rate(rate.lowest_tea)} – {format_rate(rate.highest_tea)}"


def _conditions(conditions: DepositConditions) -> Lines:
    yield _("Longest term, in days"), conditions.max_days
    yield _("Interest is paid"), "\n".join(map(wording.payout_name, conditions.payouts))
    yield _("Fees"), _("Not charged")
    yield "ITF", _("Withheld at the legal rate") if conditions.itf else _("Exempt")


def _early(conditions: DepositConditions) -> Lines:
    if not conditions.early:
        yield _("On any day"), _("No interest")
    elif first := conditions.early[0].from_day:
        yield _("Before day %(day)s") % {"day": first}, _("No interest")
    for band in conditions.early:
        yield _("From day %(day)s") % {"day": band.from_day}, early_band_text(band)


def _example(typical: TypicalDeposit) -> Lines:
    yield _("Amount"), format_money(typical.amount, typical.currency)
    yield _("Term in days"), typical.days
    yield _("Opened on"), f"{typical.opened_on:%d/%m/%Y}"
    yield _("Cancelled early on day"), typical.held_days
