"""Named starting points for a loan's first tariff."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from formulas.terms import AVERAGED, CONSTANT_PRINCIPAL, Moratory, Rounding
from products.conditions import Frequency, LoanConditions, tea_of

_LATE = {"overdue_interest": True, "moratory": Moratory(Decimal("12.00"))}
_CLOSED_DAYS = {"skip": ("sunday", "holiday")}
_STARTING_TEM = Decimal("2.50")


class TariffStyle(NamedTuple):
    label: StrOrPromise
    settings: Mapping[str, Any]


STYLES = {
    "plain": TariffStyle(_("Plain: a TEA, real days and a level instalment"), {}),
    "caja": TariffStyle(
        _("Caja municipal: the instalment includes the insurance"),
        {"installment": "level_total", **_CLOSED_DAYS, **_LATE},
    ),
    "caja_averaged": TariffStyle(
        _("Caja municipal: every 30 days, with the insurance averaged"),
        {
            "installment": AVERAGED,
            "rounding": Rounding(Decimal("0.10"), "down"),
            "frequencies": (Frequency(every=30),),
            **_LATE,
        },
    ),
    "cooperative": TariffStyle(
        _("Cooperative: a monthly rate, and months of 30 days"), {"by_month": True, "days": "thirty", **_LATE}
    ),
    "falling": TariffStyle(
        _("Cooperative: a monthly rate, and a falling instalment"),
        {"by_month": True, "installment": CONSTANT_PRINCIPAL, **_LATE},
    ),
    "farming": TariffStyle(
        _("Farming: a free schedule, or interest alone at first"),
        {"allows_plan": True, "most_interest_only": 11, **_LATE},
    ),
}


def in_style(conditions: LoanConditions, name: str) -> LoanConditions:
    styled = replace(conditions, **STYLES[name].settings)
    if not styled.by_month:
        return styled
    return replace(styled, bands=tuple(band.converted(lambda _tea: tea_of(_STARTING_TEM)) for band in styled.bands))
