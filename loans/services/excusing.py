"""Let live loans wait out a holiday that was declared after they were signed."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django.db import transaction

from core.storage.bulk import update_all
from formulas.storage import dump_terms, load_terms
from loans.booking.draft import lock_loans
from loans.booking.replay import Ageing, Standing, ageing
from loans.models import Loan
from products.pricing.excusals import excusals

LOANS_AT_ONCE = 500


@transaction.atomic
def excuse_dues(loan_ids: Collection[int] | None = None, **_signal: Any) -> None:
    """A loan that has moved since the holiday is left as it was charged: a waiver is for that.

    A reversal can bring an excused date back, so it calls this for its own loans.
    """
    live = Loan.objects.filter(status=Loan.Status.ACTIVE, **({} if loan_ids is None else {"pk__in": loan_ids}))
    for day, until in excusals().items():
        unmoved = live.filter(next_due_on__lte=day, last_moved_on__lte=day)
        ids = list(unmoved.filter(state__icontains=day.isoformat()).order_by("pk").values_list("pk", flat=True))
        for start in range(0, len(ids), LOANS_AT_ONCE):
            loans = [draft.loan for draft in lock_loans(ids[start : start + LOANS_AT_ONCE]).values()]
            loans = [loan for loan in loans if loan.last_moved_on and loan.last_moved_on <= day]
            for loan in loans:
                terms = load_terms(loan.terms)
                excused = dict(terms.excused) | {day: max(until, dict(terms.excused).get(day, until))}
                loan.terms, loan.revision = (
                    dump_terms(replace(terms, excused=tuple(sorted(excused.items())))),
                    loan.revision + 1,
                )
                for name, value in ageing(Standing.stored_in(loan).state, loan.as_of or day)._asdict().items():
                    setattr(loan, name, value)
            update_all(loans, ("terms", "revision", *Ageing._fields))
