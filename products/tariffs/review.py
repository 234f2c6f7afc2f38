"""What an approver must know: the rules that a version breaks, and what it does to the typical operation."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Institution
from core.money import Currency, format_amount, format_money, format_rate
from core.refusals import engine_refusals
from formulas.money import round_to
from formulas.savings import Accrual, Movement, Rate, accrue
from products.catalogue.entry import INSURER
from products.conditions import TypicalSavings
from products.models import TariffVersion
from products.pricing.caps import Caps, Findings
from products.pricing.offers import Pricer, frequency_for, limit_findings, typical_request
from products.pricing.taxes import ItfRates

NOTICE_DAYS = 45


class Effect(NamedTuple):
    """One figure of the typical operation under each version. `old` is None if that one cannot price it."""

    label: str
    old: str | None
    new: str
    change: str


class Appraisal(NamedTuple):
    replaced: TariffVersion | None
    breaches: list[str]
    warnings: list[str]
    effects: list[Effect]


def appraise(version: TariffVersion, today: date) -> Appraisal:
    """An approved version is past review: only its effects are given."""
    replaced = predecessor(version)
    try:
        found = Findings() if version.is_approved else review(version, today)
        return Appraisal(
            replaced, [text for _field, text in found.breaches], found.warnings, effects(replaced, version)
        )
    except ValidationError as refusal:
        return Appraisal(replaced, refusal.messages, [], [])


def predecessor(version: TariffVersion) -> TariffVersion | None:
    """The approved version that this one replaces, or would replace."""
    approved = version.product.approved_versions()
    if version in approved:
        return next(reversed(approved[: approved.index(version)]), None)
    return version.product.version_on(version.effective_from)


def review(version: TariffVersion, today: date) -> Findings:
    found = _savings_rules(version, today) if version.product.is_savings else _loan_rules(version, today)
    replaced = predecessor(version)
    if replaced and replaced.effective_from == version.effective_from:
        text = _("Version %(number)s starts on the same day. This one will take its place.")
        found.warnings.append(text % {"number": replaced.number})
    if version.product.is_withdrawn(version.effective_from) and not version.product.is_savings:
        found.warnings.append(_("The product is withdrawn by that date, so no loan will use this version."))
    return found


def _loan_rules(version: TariffVersion, today: date) -> Findings:
    product, caps = version.product, Caps()

    def against_caps(day: date) -> Findings:
        found = Findings()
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
    if any(listed.insurer == INSURER for listed in version.loan.charges) and not Institution.current().is_demo:
        text = _("%(insurer)s is a made-up insurer, and clients' documents would name it. Enter your own.")
        found.warnings.append(text % {"insurer": INSURER})
    request = typical_request(version)
    for _field, text in limit_findings(version.loan, request, frequency_for(version.loan, request)).breaches:
        found.breaches.append(
            ("typical", _("The typical operation is outside the tariff. %(reason)s") % {"reason": text})
        )
    return found


def _savings_rules(version: TariffVersion, today: date) -> Findings:
    if version.effective_from < today and version.product.approved_versions():
        text = _("A savings rate cannot change in the past: accounts have already earned interest on those days.")
        return Findings([("effective_from", text)])
    return Findings([("effective_from", text) for text in _falls_without_notice(version, today)])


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


def typical_accrual(version: TariffVersion, typical: TypicalSavings) -> Accrual:
    tea = version.savings.tea_in(typical.currency)
    if tea is None:
        raise ValidationError({"currency": _("This tariff has no rate in that currency.")})
    if not typical.movements:
        raise ValidationError({"movements": _("Add at least one deposit.")})
    if typical.as_of < max(each.on for each in typical.movements):
        raise ValidationError({"as_of": _("It cannot be before the last movement.")})
    itf_rates, taxed = ItfRates(), version.savings.itf and not typical.itf_exempt
    movements = [
        Movement.taxed(each.on, each.amount, itf_rates.on(each.on) if taxed else Decimal(0))
        for each in typical.movements
    ]
    rates = [Rate(min(each.on for each in movements), tea)]
    with engine_refusals():
        return accrue(rates, movements, typical.as_of, paid_out=version.savings.interest == "paid_out")


def effects(old: TariffVersion | None, new: TariffVersion) -> list[Effect]:
    """The new version's typical operation, worked under both, so that only the tariff differs."""
    after, before = _figures(new, new), {}
    if old:
        with suppress(ValidationError):
            before = _figures(old, new)

    def shown(label: str, value: Decimal) -> str:
        return f"{format_amount(value)}%" if label in ("TEA", "TCEA") else format_money(value, new.typical.currency)

    return [
        Effect(
            label,
            shown(label, before[label]) if before else None,
            shown(label, value),
            f"{value - before[label]:+,.2f}" if before and value != before[label] else "",
        )
        for label, value in after.items()
    ]


def _figures(version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
    if version.product.is_savings:
        typical = example.typical_savings
        accrual = typical_accrual(version, typical)
        tea = version.savings.tea_in(typical.currency) or Decimal(0)
        return {"TEA": tea, _("Interest earned"): accrual.interest + round_to(accrual.accrued, 2)}
    schedule = Pricer(historic=True).price_under(version, typical_request(example)).schedule
    return {_("First instalment"): schedule.installment, "TCEA": schedule.tcea, _("Total cost"): schedule.cost}
