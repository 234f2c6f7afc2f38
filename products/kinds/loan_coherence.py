"""Whether the settings of a loan's tariff make sense together."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations, pairwise

from django.utils.translation import gettext as _

from core.money import format_money
from core.refusals import problem_text
from formulas.checks import tariff_problems
from formulas.limits import MAX_AMOUNT, MAX_GROUP_MEMBERS, MAX_INSTALLMENTS, MAX_TEA
from formulas.money import CENT
from formulas.terms import CONSTANT_PRINCIPAL
from products.conditions import ListedCharge, LoanConditions
from products.models import TariffVersion
from products.wording import frequency_name

Problems = Iterator[tuple[str, str]]
# People write one band to 5,000 and the next from 5,001. The cents between belong to the second.
WIDEST_GAP = Decimal(1)


def incoherences(version: TariffVersion) -> Problems:
    conditions = version.loan
    yield from _bands(conditions)
    yield from _term(conditions)
    yield from _charges(conditions)
    yield from _shapes(conditions, for_groups=version.product.is_group)
    sizes = conditions.min_members or 0, conditions.max_members or 0
    if version.product.is_group and not 1 <= sizes[0] <= sizes[1] <= MAX_GROUP_MEMBERS:
        yield "max_members", _("The largest group cannot be smaller than the smallest.")


def _bands(conditions: LoanConditions) -> Problems:
    if not conditions.bands:
        yield "bands", _("Add at least one band of amounts with its TEA.")
    for currency in conditions.currencies:
        bands = conditions.bands_in(currency)
        for band in bands:
            values = {"start": format_money(band.min_amount, currency), "most": format_money(MAX_AMOUNT, currency)}
            if not 0 <= band.min_amount <= band.max_amount <= MAX_AMOUNT:
                yield "bands", _("The band from %(start)s must end between that amount and %(most)s.") % values
            if not 0 <= band.lowest_tea <= band.tea <= band.highest_tea <= MAX_TEA:
                yield (
                    "bands",
                    _("In the band from %(start)s, the rate must lie between its lowest and highest.") % values,
                )
        for lower, upper in pairwise(bands):
            if not 0 < upper.min_amount - lower.max_amount <= WIDEST_GAP:
                text = _("Bands cannot overlap or leave a gap: after the one to %(end)s, start the next at %(next)s.")
                end, following = (format_money(lower.max_amount + step, currency) for step in (0, CENT))
                yield "bands", text % {"end": end, "next": following}


def _term(conditions: LoanConditions) -> Problems:
    if not 1 <= conditions.min_installments <= conditions.max_installments <= MAX_INSTALLMENTS:
        yield "max_installments", _("The most instalments cannot be fewer than the fewest.")
    offered = [frequency.every for frequency in conditions.frequencies]
    if not offered:
        yield "frequencies", _("Add at least one frequency.")
    if len(set(offered)) < len(offered):
        yield "frequencies", _("A frequency is listed twice.")
    for frequency in conditions.frequencies:
        if frequency.first_due_max_days and frequency.first_due_max_days < (frequency.first_due_min_days or 1):
            text = _("%(frequency)s: the first instalment's latest day comes before its earliest.")
            yield "frequencies", text % {"frequency": frequency_name(frequency.every)}


def _shapes(conditions: LoanConditions, *, for_groups: bool) -> Problems:
    """What a loan may choose must be something that the engine will take."""
    is_monthly = [frequency.every == "monthly" for frequency in conditions.frequencies]
    if conditions.days == "thirty" and not all(is_monthly):
        yield "days", _("Only a monthly loan can count 30 days in every instalment.")
    if conditions.allows_double and not any(is_monthly):
        yield "allows_double", _("Only a monthly loan can have double instalments.")
    if conditions.allows_double and conditions.installment in (CONSTANT_PRINCIPAL, "annuity_plus_first_charges"):
        yield "allows_double", _("This way of finding the instalment cannot double any.")
    if conditions.allows_plan and conditions.days == "thirty":
        yield "allows_plan", _("A free schedule counts real days, and this tariff counts 30 in every row.")
    if for_groups and (conditions.allows_double or conditions.allows_plan):
        yield "conventions", _("A group pays at each meeting, so it has no double instalments or free schedules.")


def _charges(conditions: LoanConditions) -> Problems:
    loans = [(currency, each.every) for currency in conditions.currencies for each in conditions.frequencies]
    for listed in conditions.charges:
        if loans and not any(listed.applies_to(*loan) for loan in loans):
            yield (
                "charges",
                _("%(name)s is for a currency or frequency that this tariff does not offer.") % vars(listed),
            )
    twins = [first for first, second in combinations(conditions.charges, 2) if _collide(first, second)]
    for listed in twins:
        yield "charges", _("%(name)s is listed twice for the same loans.") % vars(listed)
    for currency, every in () if twins else loans:
        charges = tuple(listed.charge for listed in conditions.charges_for(currency, every))
        for problem in tariff_problems(conditions.tariff(Decimal(0), every, charges)):
            if problem.field != "tariff.days" or conditions.days != "thirty":
                yield "charges" if "charges" in problem.field else "conventions", problem_text(problem)


def _collide(first: ListedCharge, second: ListedCharge) -> bool:
    scopes = ((first.currency, second.currency), (first.frequency, second.frequency))
    return first.charge.code == second.charge.code and all(a == b or not (a and b) for a, b in scopes)
