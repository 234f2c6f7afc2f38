"""What an approver must know: the rules that a version breaks, and what it does to the typical operation."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Institution
from core.money import format_amount, format_money
from products.kinds import kind_of
from products.models import TariffVersion
from products.pricing.caps import Objections


class Impact(NamedTuple):
    """One figure of the typical operation under each version. `old` is None if that one cannot price it."""

    label: str
    old: str | None
    new: str
    change: str


class Appraisal(NamedTuple):
    replaced: TariffVersion | None
    breaches: list[str]
    warnings: list[str]
    effects: list[Impact]


def appraise(version: TariffVersion, today: date) -> Appraisal:
    """An approved version is past review: only its effects are given."""
    replaced = predecessor(version)
    try:
        found = Objections() if version.is_approved else review(version, today)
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


def infringements(version: TariffVersion) -> list[str]:
    return list(dict.fromkeys(kind_of(version.product).infringements(version)))


def flagged_versions() -> list[tuple[TariffVersion, list[str]]]:
    """Approved versions that break a rule which their approval did not check."""
    approved = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED).select_related("product")
    return [(version, found) for version in approved if (found := infringements(version))]


def review(version: TariffVersion, today: date) -> Objections:
    found = kind_of(version.product).objections(version, today)
    found.breaches += [("charges", text) for text in infringements(version)]
    replaced = predecessor(version)
    if replaced and replaced.effective_from == version.effective_from:
        text = _("Version %(number)s starts on the same day. This one will take its place.")
        found.warnings.append(text % {"number": replaced.number})
    if version.effective_from < today and not version.product.approved_versions():
        text = _("Its disclosure will say that it has been in force since %(start)s. If it has not, change the date.")
        found.warnings.append(text % {"start": f"{version.effective_from:%d/%m/%Y}"})
    if version.product.is_withdrawn(version.effective_from) and version.product.family.ends_with_sale:
        text = _("It would start on %(start)s, and the product's last day on sale is %(end)s. Change one of the two.")
        dates = {"start": f"{version.effective_from:%d/%m/%Y}", "end": f"{version.product.withdrawn_on:%d/%m/%Y}"}
        found.breaches.append(("effective_from", text % dates))
    if not Institution.current().has_letterhead:
        found.warnings.append(_("The letterhead lacks the RUC or the address, and the disclosure would be stored so."))
    return found


def effects(old: TariffVersion | None, new: TariffVersion) -> list[Impact]:
    """The new version's typical operation, worked under both, so that only the tariff differs."""
    kind = kind_of(new.product)
    after, before = kind.figures(new, new), {}
    if old:
        with suppress(ValidationError):
            before = kind.figures(old, new)

    def shown(label: str, value: Decimal) -> str:
        return (
            f"{format_amount(value)}%"
            if label in ("TEA", "TCEA", "TREA")
            else format_money(value, new.typical.currency)
        )

    return [
        Impact(
            label,
            shown(label, before[label]) if before else None,
            shown(label, value),
            f"{value - before[label]:+,.2f}" if before and value != before[label] else "",
        )
        for label, value in after.items()
    ]
