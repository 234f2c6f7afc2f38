"""A tariff version as labelled lines: for its page, the approver's comparison, the audit trail and the public."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from core.money import SYMBOLS, format_rate
from products.kinds import kind_of
from products.models import TariffVersion
from products.wording import Section


class ComparedLine(NamedTuple):
    label: str
    old: str | None
    new: str | None


def describe(version: TariffVersion) -> list[Section]:
    sections = kind_of(version.product).sections(version)
    if version.notes:
        sections.append(Section(_("Notes"), {_("Notes"): version.notes}))
    return sections


def compare(old: TariffVersion | None, new: TariffVersion) -> list[tuple[str, list[ComparedLine]]]:
    """Section by section; a side is None where that version has no such line."""
    before = {section.title: section.lines for section in describe(old)} if old else {}
    after = {section.title: section.lines for section in describe(new)}
    compared = []
    for title in after | before:
        was, now = before.get(title, {}), after.get(title, {})
        compared.append((title, [ComparedLine(label, was.get(label), now.get(label)) for label in now | was]))
    return compared


def teas_by_currency(version: TariffVersion) -> list[str]:
    """For example: 28.00% – 55.00% (S/)."""
    ranges = []
    for currency in version.conditions.currencies:
        teas = version.conditions.teas_in(currency)
        ends = dict.fromkeys(map(format_rate, (min(teas), max(teas))))
        ranges.append(f"{' – '.join(ends)} ({SYMBOLS[currency]})")
    return ranges


def tea_ranges(version: TariffVersion) -> str:
    return " · ".join(teas_by_currency(version))
