"""What a loan's disclosure may say of its tariff, beyond the typical operation's figures."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils.text import get_text_list

from formulas.explain.charges import prices_currency
from formulas.terms import AVERAGED
from products import natures
from products.conditions import ListedCharge, LoanConditions
from products.models import Product, RateCap, TariffVersion
from products.pricing.caps import CAPS_BEGIN, Caps

_WEEK = 7
_PLURALS = {
    natures.INSURANCE: "seguros",
    natures.FEE: "comisiones",
    natures.THIRD_PARTY: "gastos",
    natures.TAX: "impuestos",
}


def about(version: TariffVersion) -> dict[str, Any]:
    conditions, typical = version.loan, version.typical_loan
    return {
        "dates_may_meet": any(each.every != "monthly" and int(each.every) < _WEEK for each in conditions.frequencies),
        "has_banned_charge": any(natures.banned_purpose(listed.name) for listed in conditions.charges),
        "has_credit_life": any(listed.is_credit_life for listed in conditions.charges),
        "has_insurance": any(listed.is_insurance for listed in conditions.charges),
        "has_minimum": any(listed.charge.minimum and not listed.charge.paid for listed in conditions.charges),
        "prices_currency": prices_currency(typical.exchange_rate, typical.currency),
        "when_cut": _names_by_cut_rule(conditions),
        "cap": _moratory_cap(version),
    }


def charges_named(borne: Sequence[ListedCharge]) -> str:
    """What the instalments bear, by its kinds: a tariff with no fee must not seem to have one."""
    found = {listed.nature for listed in borne if not listed.charge.paid}
    return str(get_text_list([word for nature, word in _PLURALS.items() if nature in found], "y")).replace(
        " y i", " e i"
    )


def optional_charges(borne: Sequence[ListedCharge]) -> str:
    return str(get_text_list([_in_a_sentence(listed.name) for listed in borne if listed.optional], "y"))


def _cut_rule(listed: ListedCharge, conditions: LoanConditions) -> str:
    """How a row that is cut short bears the charge. See `formulas.cuts`."""
    period = listed.charge.period
    if period == "upfront":
        return period
    everies = [each.every for each in conditions.frequencies if listed.frequency in (None, each.every)]
    if conditions.installment == AVERAGED or (period == "monthly" and everies == ["monthly"]):
        return "installment"
    return "monthly_or_installment" if period == "monthly" and "monthly" in everies else period


def _names_by_cut_rule(conditions: LoanConditions) -> dict[str, str]:
    names = defaultdict(list)
    for listed in conditions.charges:
        scope = ""
        if listed.frequency:
            scope = " (cuotas mensuales)" if listed.frequency == "monthly" else f" (cada {listed.frequency} días)"
        names[_cut_rule(listed, conditions)].append(_in_a_sentence(listed.name) + scope)
    return {rule: str(get_text_list(list(dict.fromkeys(each)), "y")) for rule, each in names.items()}


def _in_a_sentence(name: str) -> str:
    """Without its capital, unless it starts with an acronym."""
    return name if name[:2].isupper() else name[:1].lower() + name[1:]


def _moratory_cap(version: TariffVersion) -> dict[str, Any] | None:
    """As it stood when the version began, if the law caps its loans."""
    moratory, currency = version.loan.moratory, version.typical_loan.currency
    if not moratory or moratory.method == "effective" or version.product.credit_type == Product.CreditType.MORTGAGE:
        return None
    day = max(version.effective_from, CAPS_BEGIN)
    row = Caps().on(day)
    tea = row and (row.soles if currency == "PEN" else row.dollars)
    share = row.moratory_share if row else RateCap().moratory_share
    return {"day": day, "share": share, "tea": tea, "most": tea and tea * share / 100}
