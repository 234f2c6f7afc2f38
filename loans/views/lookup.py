"""Find what an address names, or answer 404."""

from datetime import date

from django.core.exceptions import ValidationError
from django.http import Http404, QueryDict
from django.shortcuts import get_object_or_404

from core.typed.fields import DateField
from formulas.schedule import Schedule
from formulas.storage import load_schedule
from loans.booking.draft import with_parties
from loans.models import Loan, Movement, ScheduleVersion


def find_loan(number: str) -> Loan:
    return get_object_or_404(with_parties(Loan.objects.all()), number=number)


def find_disbursed(number: str) -> Loan:
    loan = find_loan(number)
    if not loan.is_disbursed:
        raise Http404
    return loan


def find_to_post(number: str) -> Loan:
    """Just enough of a disbursed loan for its form. The service reads the rest when it locks it."""
    loan = get_object_or_404(Loan.objects.only("status", "member", "currency"), number=number)
    if not loan.is_disbursed:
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
