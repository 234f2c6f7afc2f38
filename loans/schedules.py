"""A loan's stored schedules, each with the terms that govern it."""

from collections.abc import Iterable
from dataclasses import replace

from formulas.schedule import Schedule
from formulas.storage import load_schedule, load_terms
from loans.models import Loan, ScheduleVersion
from products.pricing.offers import Offer


def whole_offer(loan: Loan, schedule: Schedule) -> Offer:
    """Every row, with the terms that were last agreed."""
    terms = schedule.agreements[-1].terms if schedule.agreements else load_terms(loan.terms)
    return Offer(loan.version, terms, schedule)


def agreed_offer(loan: Loan, schedule: Schedule) -> Offer:
    """Only the rows under the last terms. They keep their numbers."""
    if not schedule.agreements:
        return whole_offer(loan, schedule)
    last = schedule.agreements[-1]
    terms = replace(last.terms, first_number=last.terms.first_number + last.first_row)
    agreements = (replace(last, first_row=0, terms=terms),)
    return Offer(loan.version, terms, replace(schedule, rows=schedule.rows[last.first_row :], agreements=agreements))


def as_agreed(loan: Loan, versions: Iterable[ScheduleVersion], number: int | None = None) -> Offer:
    """The rows that a version's terms gave on their day, before any prepayment. With no number, the current one's."""
    newest_first = sorted(versions, key=lambda each: -each.number)
    wanted = next(each for each in newest_first if (each.number == number if number else each.is_current))
    agreed = next(
        each.schedule
        for each in newest_first
        if each.number <= wanted.number
        and each.cause in ScheduleVersion.AGREED
        and each.schedule["rows"]
        and each.schedule.get("agreements") == wanted.schedule.get("agreements")
    )
    return agreed_offer(loan, load_schedule(agreed))
