"""Products for savings accounts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import Currency, format_money, format_rate
from core.refusals import engine_refusals
from formulas.dates import ONE_DAY, add_months
from formulas.limits import MAX_TEA
from formulas.money import round_to
from formulas.savings import Accrual, Rate, SavingsEvent, accrue
from products import wording
from products.conditions import SavingsConditions, SavingsRate, TypicalMovement, TypicalSavings
from products.disclosure.savings import savings_document
from products.models import TariffVersion
from products.pricing.caps import Objections
from products.pricing.taxes import ItfRates
from products.wording import Lines, Section, section

NOTICE_DAYS = 45


class SavingsProduct:
    document = staticmethod(savings_document)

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
        if not all(0 <= rate.tea <= MAX_TEA for rate in version.savings.rates):
            yield "rates", _("A TEA must be from 0%% to %(most)s%%.") % {"most": MAX_TEA}

    def objections(self, version: TariffVersion, today: date) -> Objections:
        if version.effective_from < today and version.product.approved_versions():
            text = _("A savings rate cannot change in the past: accounts have already earned interest on those days.")
            return Objections([("effective_from", text)])
        return Objections([("effective_from", text) for text in _falls_without_notice(version, today)])

    def sample(self, version: TariffVersion) -> dict[str, Any]:
        return {"accrual": _typical_accrual(version, version.typical_savings)}

    def figures(self, version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
        accrual = _typical_accrual(version, example.typical_savings)
        tea = version.savings.tea_in(example.typical_savings.currency) or Decimal(0)
        return {"TEA": tea, _("Interest earned"): accrual.interest + round_to(accrual.accrued, 2)}

    def rates(self, version: TariffVersion) -> Sequence[SavingsRate]:
        return version.savings.rates

    def sections(self, version: TariffVersion) -> list[Section]:
        example = section(_("Typical operation"), _typical_savings(version.typical_savings), internal=True)
        return [section(_("Interest rates"), _savings(version.savings)), example]


def _falls_without_notice(version: TariffVersion, today: date) -> Iterator[str]:
    earliest = today + timedelta(days=NOTICE_DAYS)
    for rate in version.savings.rates:
        dated = version.product.savings_rates(rate.currency)
        before = [each.tea for each in dated if each.since <= version.effective_from]
        after = [each for each in dated if each.since > version.effective_from]
        falls = [(before[-1], rate.tea, version.effective_from)] if before else []
        if after and not (before and rate.tea <= before[-1]):
            # A rise just ahead of an approved version makes that one a fall that nobody was told of.
            falls.append((rate.tea, after[0].tea, after[0].since))
        for old, new, day in falls:
            if new < old and day < earliest:
                yield _(
                    "The TEA in %(currency)s falls from %(old)s to %(new)s on %(day)s. A change against the client "
                    "needs %(days)s days' notice (Res. SBS 3274-2017), so it cannot start before %(earliest)s."
                ) % {
                    "currency": Currency(rate.currency).label.lower(),
                    "old": format_rate(old),
                    "new": format_rate(new),
                    "day": f"{day:%d/%m/%Y}",
                    "days": NOTICE_DAYS,
                    "earliest": f"{earliest:%d/%m/%Y}",
                }


def _typical_accrual(version: TariffVersion, typical: TypicalSavings) -> Accrual:
    tea = version.savings.tea_in(typical.currency)
    if tea is None:
        raise ValidationError({"currency": _("This tariff has no rate in that currency.")})
    if not typical.movements:
        raise ValidationError({"movements": _("Add at least one deposit.")})
    if typical.as_of < max(each.on for each in typical.movements):
        raise ValidationError({"as_of": _("It cannot be before the last movement.")})
    itf_rates, taxed = ItfRates(), version.savings.itf and not typical.itf_exempt
    movements = [
        SavingsEvent.taxed(each.on, each.amount, itf_rates.on(each.on) if taxed else Decimal(0))
        for each in typical.movements
    ]
    rates = [Rate(min(each.on for each in movements), tea)]
    with engine_refusals():
        return accrue(rates, movements, typical.as_of, paid_out=version.savings.interest == "paid_out")


def _savings(conditions: SavingsConditions) -> Lines:
    for rate in conditions.rates:
        yield str(Currency(rate.currency).label), _("TEA and TREA %(rate)s") % {"rate": format_rate(rate.tea)}
    yield _("Interest"), wording.SAVINGS_INTEREST[conditions.interest]
    yield _("Fees"), _("Not charged")
    yield "ITF", _("Withheld at the legal rate") if conditions.itf else _("Exempt")


def _typical_savings(typical: TypicalSavings) -> Lines:
    movements = (f"{each.on:%d/%m/%Y}: {format_money(each.amount, typical.currency)}" for each in typical.movements)
    yield _("Movements"), "\n".join(movements)
    yield _("Worked out through"), f"{typical.as_of:%d/%m/%Y}"
    yield _("The example's account is exempt from the ITF"), _("Yes") if typical.itf_exempt else _("No")
