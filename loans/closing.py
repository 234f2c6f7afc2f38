"""The loans' part of the day close: accrued interest and arrears, computed from dates."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from core.storage.bulk import update_rows
from formulas.storage import load_state, load_terms
from loans.models import Loan
from loans.standing import Ageing, ageing


def loans_behind(day: date) -> QuerySet[Loan]:
    return Loan.objects.filter(status=Loan.Status.ACTIVE, as_of__lt=day)


@transaction.atomic
def bring_up_to(day: date, loan_ids: Sequence[int]) -> None:
    """It posts nothing, so it can be repeated, and any number of missed days is one step."""
    behind: QuerySet[Any] = loans_behind(day).filter(pk__in=loan_ids).select_for_update(no_key=True).order_by("pk")
    rows = [
        (*ageing(load_state(load_terms(terms), state), day), day, pk)
        for pk, terms, state in behind.values_list("pk", "terms", "state")
    ]
    update_rows(Loan, (*Ageing._fields, "as_of"), rows)
