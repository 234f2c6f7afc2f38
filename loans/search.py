import re

from django.db.models import Q, QuerySet

from loans.models import Loan

_NUMBER = re.compile(r"(?:CR\W?)?([0-9]{1,7})", re.IGNORECASE)


def loan_number(serial: int) -> str:
    return f"CR-{serial:06}"


def with_number(text: str) -> QuerySet[Loan]:
    """Loans with this number, typed whole or as `cr 12` or `12`, or with this code from an earlier system."""
    text = text.strip()
    if not text:
        return Loan.objects.none()
    condition = Q(legacy_code__in={text, text.upper()})
    if typed := _NUMBER.fullmatch(text):
        condition |= Q(number=loan_number(int(typed[1])))
    return Loan.objects.filter(condition)
