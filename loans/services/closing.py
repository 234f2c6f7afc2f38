"""The loans' part of the day close: accrued interest and arrears, computed from dates."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from core.storage.bulk import update_rows
from formulas.storage import load_state, load_terms
from loans.booking.replay import Ageing, ageing
from loans.models import Loan
from loans.selectors import loans_behind


@transaction.atomic
def close_loans(ids: Sequence[int], day: date, today: date) -> None:
    """It posts nothing, so it can be repeated, and any number of missed days is one step."""
    behind: QuerySet[Any] = loans_behind(day).filter(pk__in=ids).select_for_update(no_key=True)
    rows = [
        (*ageing(load_state(load_terms(terms), state), day), day, pk)
        for pk, terms, state in behind.values_list("pk", "terms", "state")
    ]
    update_rows(Loan, (*Ageing._fields, "as_of"), rows)
