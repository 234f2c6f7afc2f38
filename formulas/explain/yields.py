"""Steps for the TREA of a savings tariff, and for its saldo mínimo de equilibrio."""

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import amount, number, percent
from formulas.explain.savings import ted_term, tem_step, tem_term
from formulas.explain.steps import Step, step
from formulas.money import ZERO, add_up, exact
from formulas.rates import YEAR_DAYS
from formulas.savings_rates import TREA_DEPOSIT, Rate, break_even, trea, yield_months


def yields_its_tea(rate: Rate) -> bool:
    return trea(rate) == rate.tea_for(TREA_DEPOSIT) and not any(month.fee for month in yield_months(rate))


@exact
def trea_steps(rate: Rate) -> list[Step]:
    """The yield of a standard deposit that is left for a year. Unless it `yields_its_tea`, print its months too."""
    months = yield_months(rate)
    initial = amount("MI", _("Amount deposited"), TREA_DEPOSIT)
    final = amount("MF", _("Amount after a year"), months[-1].closing)
    fees = amount("C", _("Fees and expenses"), add_up(each.fee for each in months))
    year = number("n", _("Days in the year"), YEAR_DAYS)
    grown = initial * (1 + ted_term(rate.tea_for(TREA_DEPOSIT))) ** year
    if not (yields_its_tea(rate) and step("MF", final, grown - fees).holds):
        grown = initial + amount("I", _("Interest of the twelve months"), add_up(each.interest for each in months))
    return [
        step(_("Amount after a year"), final, grown - fees),
        step("TREA", percent("TREA", _("Effective annual yield"), trea(rate)), final / initial - 1),
    ]


@exact
def break_even_steps(rate: Rate) -> list[Step]:
    """None where there is no fee, or no balance covers it."""
    least = break_even(rate)
    if not least or rate.upkeep is None:
        return []
    title = _("Break-even balance")
    result, tea = amount("SME", title, least), rate.tea_for(least)
    if least == rate.upkeep.waived_from:
        return [step(title, result, None, _("From this balance, the fee is not charged."))]
    fee = amount("C", _("Upkeep fee"), rate.upkeep.amount)
    if tea > ZERO and (plain := step(title, result, fee / tem_term(tea))).holds:
        return [tem_step(tea), plain]
    return [step(title, result, None, _("It is the least balance whose tiers earn the fee in 30 days."))]
