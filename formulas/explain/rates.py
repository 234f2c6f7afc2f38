"""Steps for the interest rate and the ITF, which loans and savings share."""

from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Constant, Expression, Term, Words, amount, number, percent
from formulas.explain.steps import Step, step
from formulas.money import ITF_STEP, exact, itf
from formulas.rates import MONTH_DAYS, YEAR_DAYS, monthly_rate
from formulas.terms import TEA_PLACES, Rounding, Tariff


def tea_term(tea: Decimal) -> Term:
    return percent("TEA", _("Effective annual rate"), tea)


@exact
def tem_term(tariff: Tariff) -> Term:
    if tariff.tem is not None and tariff.tem_decimals is None:
        return percent("TEM", _("Effective monthly rate"), tariff.tem)
    places = 6 if tariff.tem_decimals is None else tariff.tem_decimals - 2
    return percent("TEM", _("Effective monthly rate"), monthly_rate(tariff.tea, tariff.tem_decimals) * 100, places)


def growth(tariff: Tariff, days: Term) -> Expression:
    """What one unit of money becomes in so many days, at compound interest."""
    if tariff.tem_decimals is None and tariff.tem is None:
        return (1 + tea_term(tariff.tea)) ** (days / YEAR_DAYS)
    return (1 + tem_term(tariff)) ** (days / MONTH_DAYS)


def earning(tariff: Tariff, days: Term) -> Expression:
    """What one unit of money earns in so many days."""
    return tem_term(tariff) * (days / MONTH_DAYS) if tariff.interest == "simple" else growth(tariff, days) - 1


def tem_step(tariff: Tariff) -> Step:
    note = None if tariff.tem_decimals is None else _("Interest is worked out from the TEM as it is rounded here.")
    formula = (1 + tea_term(tariff.tea)) ** (Constant(MONTH_DAYS) / YEAR_DAYS) - 1
    return step(_("Monthly rate"), tem_term(tariff), formula, note)


@exact
def period_rate_step(tariff: Tariff) -> Step:
    days = number("d", _("Days in a regular period"), tariff.period_days)
    rate = percent("i", _("Effective rate of one period"), tariff.factor(tariff.period_days) * 100, 6)
    return step(_("Rate of the period"), rate, earning(tariff, days))


def _tea_step(tariff: Tariff, tem: Decimal) -> Step:
    formula = (1 + percent("TEM", _("Effective monthly rate"), tem)) ** 12 - 1
    tea = percent("TEA", _("Effective annual rate"), tariff.tea, TEA_PLACES)
    return step(_("Annual rate"), tea, formula, _("The rate was agreed by the month."))


def rate_steps(tariff: Tariff) -> list[Step]:
    """From the rate that was agreed to the other, and to that of a regular period."""
    first = tem_step(tariff) if tariff.tem is None else _tea_step(tariff, tariff.tem)
    return [first] + ([period_rate_step(tariff)] if tariff.period_days != MONTH_DAYS else [])


def itf_step(base: Decimal, rate: Decimal, meaning: Words | None = None) -> Step:
    tax = amount("ITF", _("Tax on financial transactions"), itf(base, rate))
    if not rate:
        return step("ITF", tax, None, _("This operation bears no ITF."))
    formula = amount("M", meaning or _("Amount of the operation"), base.copy_abs()) * percent(
        "t", _("Rate of the ITF"), rate
    )
    return step("ITF", tax, formula, rounding=Rounding(ITF_STEP, "down"))
