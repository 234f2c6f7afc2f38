"""Steps for a term deposit's interest, and for its early cancellation."""

from formulas.deposits import Cancellation, DepositTerms
from formulas.errors import gettext_noop as _
from formulas.explain.expressions import (
    Constant,
    Expression,
    Term,
    Words,
    added,
    amount,
    greater,
    number,
    percent,
    text,
)
from formulas.explain.rates import tea_term
from formulas.explain.steps import Step, step
from formulas.money import ZERO, exact
from formulas.rates import YEAR_DAYS


def _deposited(terms: DepositTerms) -> Term:
    return amount("D", _("Amount deposited"), terms.amount)


def _earning(terms: DepositTerms, tea: Term, days: Term) -> Expression:
    return _deposited(terms) * ((1 + tea) ** (days / YEAR_DAYS) - 1)


@exact
def period_step(terms: DepositTerms, days: int, title: Words = "", symbol: str = "I") -> Step:
    title = title or _("Interest of the period")
    result = amount(symbol, title, terms.earned(days, terms.tea))
    return step(title, result, _earning(terms, tea_term(terms.tea), number("n", _("Days that earn interest"), days)))


@exact
def interest_steps(terms: DepositTerms) -> list[Step]:
    """All the interest, as agreed."""
    payouts = terms.payouts
    first, last = payouts[0], payouts[-1]
    if len(payouts) == 1:
        return [period_step(terms, terms.days, _("Interest at maturity"))]
    steps = [period_step(terms, first.days, _("Interest of each payout"))]
    if last.days != first.days:
        steps.append(period_step(terms, last.days, _("Interest of the last payout"), "I_u"))
    whole = number("N", _("Number of whole periods"), sum(each.days == first.days for each in payouts))
    total = added(whole * steps[0].result, *(each.result for each in steps[1:]))
    return [*steps, step(_("Total interest"), amount("I_t", _("Total interest"), terms.interest), total)]


@exact
def trea_step(terms: DepositTerms) -> Step:
    note = _("There are no fees or expenses, so it is the TEA.")
    return step("TREA", percent("TREA", _("Effective annual yield"), terms.tea), None, note)


def _early_rate_step(terms: DepositTerms, ended: Cancellation) -> Step:
    title = _("Rate for the days held")
    result, band = percent("TEA_c", title, ended.tea), terms.early_rate(ended.days)
    if band is None:
        return step(title, result, None, text(_("Held for %(days)s days, it earns no interest."), days=ended.days))
    reached = text(
        _("Held for %(days)s days. This rate applies from day %(first)s."), days=ended.days, first=band.from_day
    )
    share = None if band.share is None else percent("p", _("Share of the agreed rate"), band.share)
    return step(title, result, share and tea_term(terms.tea) * share, reached)


@exact
def cancellation_steps(terms: DepositTerms, ended: Cancellation) -> list[Step]:
    rate = _early_rate_step(terms, ended)
    earned = amount("I_c", _("Interest earned"), ended.earned)
    owed: Expression = _deposited(terms) + earned
    if ended.already_paid:
        owed = owed - amount("I_p", _("Interest already paid"), ended.already_paid)
    if terms.amount + ended.earned - ended.already_paid < ZERO:
        owed = greater(owed, Constant(0))
    earning = _earning(terms, rate.result, number("n", _("Days that earn interest"), ended.days))
    return [
        rate,
        *([step(_("Interest earned"), earned, earning)] if ended.tea else []),
        step(_("Amount returned"), amount("M", _("Amount returned, before the ITF"), ended.pays), owed),
    ]
