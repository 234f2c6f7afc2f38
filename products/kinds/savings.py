"""Products for savings accounts."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import Currency, format_money, format_rate
from core.refusals import engine_refusals
from formulas.dates import ONE_DAY, add_months
from formulas.limits import MAX_TEA
from formulas.money import round_to
from formulas.savings import Accrual, SavingsEvent, accrue
from formulas.savings_rates import Rate, charges_more, earns_less, trea
from products import wording
from products.conditions import SavingsConditions, SavingsRate, TypicalMovement, TypicalSavings
from products.disclosure.savings import savings_document
from products.models import Product, TariffVersion
from products.pricing.caps import Objections
from products.pricing.taxes import ItfRates
from products.wording import Lines, Section, section

NOTICE_DAYS = 45


class SavingsProduct:
    document = staticmethod(savings_document)

    def infringements(self, version: TariffVersion) -> Iterator[str]:
        return iter(())

    def fill_first(self, version: TariffVersion) -> None:
        first = add_months(version.effective_from.replace(day=1), 1)
        deposit = TypicalMovement(on=first, amount=Decimal("1000.00"))
        version.fill(
            SavingsConditions(rates=(SavingsRate(currency="PEN", tea=Decimal("1.00")),)),
            TypicalSavings(currency="PEN", movements=(deposit,), as_of=add_months(first, 3) - ONE_DAY),
        )

    def fill_copy(self, version: TariffVersion, source: TariffVersion) -> None:
        saved = source.typical_savings
        years = max(0, version.effective_from.year - min(each.on for each in saved.movements).year)
        movements = tuple(replace(each, on=add_months(each.on, 12 * years)) for each in saved.movements)
        version.fill(source.savings, replace(saved, movements=movements, as_of=add_months(saved.as_of, 12 * years)))

    def incoherences(self, version: TariffVersion) -> Iterator[tuple[str, str]]:
        if not version.savings.rates:
            yield "rates", _("Give a TEA in at least one currency.")
        for listed in version.savings.rates:
            if not all(0 <= tea <= MAX_TEA for tea in version.savings.teas_in(listed.currency)):
                yield "rates", _("A TEA must be from 0%% to %(most)s%%.") % {"most": MAX_TEA}
            if any(low.from_balance >= high.from_balance for low, high in pairwise(listed.tiers)):
                yield "tiers", _("Another tier starts at this balance.")
            if (listed.tiers or listed.upkeep) and version.product.savings_type != Product.SavingsType.ON_DEMAND:
                yield "tiers", _("A plan has one rate and no fee, so that its yield can be promised.")

    def objections(self, version: TariffVersion, today: date) -> Objections:
        if version.effective_from < today and version.product.approved_versions():
            text = _("A savings rate cannot change in the past: accounts have already earned interest on those days.")
            return Objections([("effective_from", text)])
        return Objections([("effective_from", text) for text in _worsenings_without_notice(version, today)])

    def sample(self, version: TariffVersion) -> dict[str, Any]:
        typical = version.typical_savings
        return {"accrual": _typical_accrual(version, typical)}

    def figures(self, version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
        accrual = _typical_accrual(version, example.typical_savings)
        rate = _rate_in(version, example.typical_savings.currency)
        earned = accrual.interest + round_to(accrual.accrued, 2)
        return {"TREA": trea(rate), _("Interest earned"): earned, _("Fees"): accrual.fees}

    def sections(self, version: TariffVersion) -> list[Section]:
        example = section(_("Typical operation"), _typical_savings(version.typical_savings), internal=True)
        return [section(_("Interest rates"), _savings(version)), example]


def _worsenings_without_notice(version: TariffVersion, today: date) -> Iterator[str]:
    earliest = today + timedelta(days=NOTICE_DAYS)
    for currency in version.savings.currencies:
        dated, own = version.product.savings_rates(currency), _rate_in(version, currency, version.effective_from)
        before = [each for each in dated if each.since <= own.since][-1:]
        changes = [(old, own) for old in before]
        for following in [each for each in dated if each.since > own.since][:1]:
            # A favour just ahead of an approved version makes that one a change that nobody was told of.
            if not before or _worsening(own, before[0], currency):
                changes.append((own, following))
        for old, new in changes:
            if new.since < earliest and (worse := _worsening(old, new, currency)):
                notice = _(
                    "A change against the client needs %(days)s days' notice (Res. SBS 3274-2017), "
                    "so it cannot start before %(earliest)s."
                )
                yield " ".join((worse, notice % {"days": NOTICE_DAYS, "earliest": f"{earliest:%d/%m/%Y}"}))


def _worsening(old: Rate, new: Rate, currency: str) -> str:
    """What the client loses from one to the other, if anything."""
    values = {"currency": Currency(currency).label.lower(), "day": f"{new.since:%d/%m/%Y}"}
    if new.tea < old.tea and not (old.tiers or new.tiers):
        teas = {"old": format_rate(old.tea), "new": format_rate(new.tea)}
        return _("The TEA in %(currency)s falls from %(old)s to %(new)s on %(day)s.") % (values | teas)
    if earns_less(new, old):
        return _("From %(day)s, some balances in %(currency)s earn less.") % values
    if charges_more(new, old):
        return _("From %(day)s, the upkeep fee in %(currency)s is new, higher, or waived for fewer accounts.") % values
    return ""


def _rate_in(version: TariffVersion, currency: str, since: date = date.min) -> Rate:
    if (rate := version.savings.rate_in(currency, since)) is None:
        raise ValidationError({"currency": _("This tariff has no rate in that currency.")})
    return rate


def _typical_accrual(version: TariffVersion, typical: TypicalSavings) -> Accrual:
    rate = _rate_in(version, typical.currency)
    if not typical.movements:
        raise ValidationError({"movements": _("Add at least one deposit.")})
    if typical.as_of < max(each.on for each in typical.movements):
        raise ValidationError({"as_of": _("It cannot be before the last movement.")})
    itf_rates, taxed = ItfRates(), version.savings.itf and not typical.itf_exempt
    movements = [
        SavingsEvent.taxed(each.on, each.amount, itf_rates.on(each.on) if taxed else Decimal(0))
        for each in typical.movements
    ]
    with engine_refusals():
        return accrue([rate], movements, typical.as_of, paid_out=version.savings.interest == "paid_out")


def _savings(version: TariffVersion) -> Lines:
    conditions = version.savings
    rates = {currency: _rate_in(version, currency) for currency in conditions.currencies}
    for currency, rate in rates.items():
        if rate.tiers or rate.upkeep:
            lines = [*wording.tier_lines(rate, currency), f"TREA {format_rate(trea(rate))}"]
        else:
            lines = [_("TEA and TREA %(rate)s") % {"rate": format_rate(rate.tea)}]
        yield str(Currency(currency).label), "\n".join(lines)
    if any(rate.tiers for rate in rates.values()):
        yield _("Tiers"), wording.TIERINGS[conditions.tiering]
    if conditions.accrual != "segment":
        yield _("How interest accrues"), wording.EARNINGS[conditions.accrual]
    yield _("Interest"), wording.SAVINGS_INTEREST[conditions.interest]
    charging = {currency: rate for currency, rate in rates.items() if rate.upkeep}
    fees = (f"{_('Upkeep fee')}: {wording.upkeep_price(rate, currency)}" for currency, rate in charging.items())
    yield _("Fees"), "\n".join(fees) or _("Not charged")
    if charging:
        least = (wording.break_even_text(rate, currency) for currency, rate in charging.items())
        yield _("Break-even balance"), "\n".join(least)
    yield "ITF", _("Withheld at the legal rate") if conditions.itf else _("Exempt")


def _typical_savings(typical: TypicalSavings) -> Lines:
    movements = (f"{each.on:%d/%m/%Y}: {format_money(each.amount, typical.currency)}" for each in typical.movements)
    yield _("Movements"), "\n".join(movements)
    yield _("Worked out through"), f"{typical.as_of:%d/%m/%Y}"
    yield _("The example's account is exempt from the ITF"), _("Yes") if typical.itf_exempt else _("No")
