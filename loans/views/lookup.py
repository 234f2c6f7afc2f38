"""Find what an address names, or answer 404."""

from datetime import date

from django.core.exceptions import ValidationError
from django.http import Http404, QueryDict
from django.shortcuts import get_object_or_404

from core.typed.fields import DateField
from formulas.schedule import Schedule
from formulas.storage import load_schedule
from loans.models import Loan, Movement, ScheduleVersion
from loans.selectors import loan_numbered, loan_to_post


def find_loan(number: str) -> Loan:
    if loan := loan_numbered.first(number):
        return loan
    raise Http404


def find_disbursed(number: str, *, to_post: bool = False) -> Loan:
    loan = (loan_to_post if to_post else loan_numbered).first(number)
    if not (loan and loan.is_disbursed):
        raise Http404
    return loan


def find_movement(number: str, sequence: int) -> Movement:
    return get_object_or_404(find_disbursed(number).movements, sequence=sequence)


def whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 7):
        raise Http404
    return int(text)


def find_schedule(loan: Loan, number: str | None) -> tuple[ScheduleVersion, Schedule]:
    """With no number, the current one."""
    wanted = {"number": whole_number(number)} if number else {"is_current": True}
    version = get_object_or_404(loan.schedules, **wanted)
    return version, load_schedule(version.schedule)


def day_asked(query: QueryDict) -> date | None:
    try:
        return DateField(required=False).clean(query.get("on"))
    except ValidationError:
        raise Http404 from None
