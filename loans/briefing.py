"""What an approver needs to answer "should we lend?"."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from djmoney.money import Money

from core.money import format_rate
from formulas.money import ZERO, add_up, cents
from formulas.position import row_statuses
from formulas.rates import MONTH_DAYS
from formulas.state import LoanState
from ledger.contracts import Total, balance_kinds, warnings_about
from loans.booking.replay import Standing
from loans.models import Assessment, Loan
from loans.selectors import Debt, debt_of, debts_of, renewed_by
from members.models import Member
from products.pricing.offers import Offer


class Briefing(NamedTuple):
    """`monthly` is this loan's instalment by the month, and `other_monthly` that of the loans that stay."""

    debts: list[Debt]
    days_late: int
    worst_days_late: int
    repaid: int
    savings: list[Money]
    guaranteed: list[Debt]
    assessment: Assessment | None
    monthly: Decimal
    other_monthly: Decimal
    share_of_surplus: int | None  # A percentage.
    flags: list[str]


def _by_the_month(installment: Decimal, period_days: int) -> Decimal:
    return cents(installment * MONTH_DAYS / period_days)


def _coming(state: LoanState) -> Decimal:
    return _by_the_month(state.rows[state.cleared].total, state.terms.tariff.period_days)


def _worst(standing: Standing, today: date) -> int:
    return max((each.days_late for each in row_statuses(standing.state, standing.closed_on or today)), default=0)


def _flags(loan: Loan, offer: Offer, debts: list[Debt], guaranteed: list[Debt], today: date) -> Iterator[str]:
    yield from warnings_about(loan.member_id, today)
    for debt in debts:
        values = {"number": debt.loan.number, "days": debt.days_late}
        if debt.days_late:
            yield _("Loan %(number)s is late. Days: %(days)s.") % values
        if debt.loan.status == Loan.Status.WRITTEN_OFF:
            yield _("Loan %(number)s was written off.") % values
        elif debt.loan.refinanced_on:
            yield _("Loan %(number)s is refinanced.") % values
    for debt in guaranteed:
        if debt.days_late or debt.written_off:
            yield _("This member guarantees loan %(number)s, which is unpaid.") % {"number": debt.loan.number}
    for guarantor in loan.guarantors.select_related("member"):
        if any(debt.days_late or debt.written_off for debt in debts_of(guarantor.member_id, today)):
            yield _("Guarantor %(name)s has an unpaid loan.") % {"name": guarantor.member.name}
    if loan.member.kind == Member.Kind.PERSON and not loan.member.birth_date:
        yield _("No date of birth is recorded, so the age is unchecked.")
    if (tea := offer.terms.tariff.printed_tea) != offer.band.tea:
        rates = {"tea": format_rate(tea), "usual": format_rate(offer.band.tea)}
        yield _("The TEA is %(tea)s, and the tariff's usual one is %(usual)s.") % rates
    if offer.grace_days and not loan.product.is_group:
        yield _("The first instalment falls %(days)s days later than usual.") % {"days": offer.grace_days}


def briefing_on(loan: Loan, offer: Offer, today: date) -> Briefing:
    others = [
        debt
        for debt in debts_of(loan.member_id, today)
        if debt.loan != loan and debt.loan.status != Loan.Status.REJECTED
    ]
    standings = {debt.loan: Standing.stored_in(debt.loan) for debt in others if debt.loan.is_disbursed}
    debts = [debt for debt in others if debt.loan.status != Loan.Status.PAID]
    backed = Loan.objects.filter(guarantors__member=loan.member_id).exclude(
        status__in=[Loan.Status.PAID, Loan.Status.REJECTED]
    )
    guaranteed = [debt_of(each, today) for each in backed.select_related("member", "product")]
    held = (kind.holdings(loan.member_id, today).amounts for kind in balance_kinds().values() if kind.model is not Loan)
    staying = {each for each in standings if each.status == Loan.Status.ACTIVE and each.currency == loan.currency}
    other_monthly = add_up(_coming(standings[each].state) for each in staying - set(renewed_by(loan)))
    monthly = _by_the_month(offer.schedule.installment, offer.terms.tariff.period_days)
    assessment, flags = (
        Assessment.objects.filter(loan=loan).first(),
        list(_flags(loan, offer, debts, guaranteed, today)),
    )
    share = None
    if assessment and assessment.income:
        surplus = assessment.income - (assessment.expenses or ZERO)
        share = round((monthly + other_monthly) * 100 / surplus) if surplus > 0 else None
        flags += (
            [_("The instalments are more than the income leaves after expenses.")]
            if share is None or share > 100
            else []
        )
    return Briefing(
        debts=debts,
        days_late=max((debt.days_late for debt in debts), default=0),
        worst_days_late=max((_worst(standing, today) for standing in standings.values()), default=0),
        repaid=len(others) - len(debts),
        savings=[money for amounts in held for total, money in amounts if total == Total.SAVED and money],
        guaranteed=guaranteed,
        assessment=assessment,
        monthly=monthly,
        other_monthly=other_monthly,
        share_of_surplus=share,
        flags=flags,
    )
