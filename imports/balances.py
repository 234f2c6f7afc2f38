"""The balance that a lender's file states for each loan, beside the one rebuilt from its terms and payments."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import ExpressionWrapper, F, OuterRef, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from core.money import CentsField
from imports.models import StatedBalance
from loans.models import Movement


def keep_stated_balances(by_loan: Mapping[int, Decimal | None], *, today: date) -> None:
    """A file sent again with a corrected balance replaces the earlier one."""
    earlier = dict(StatedBalance.objects.filter(loan__in=list(by_loan)).values_list("loan", "amount"))
    StatedBalance.objects.bulk_create(
        [
            StatedBalance(loan_id=loan_id, amount=amount, stated_on=today)
            for loan_id, amount in by_loan.items()
            if amount is not None and amount != earlier.get(loan_id)
        ],
        update_conflicts=True,
        unique_fields=["loan"],
        update_fields=["amount", "stated_on"],
    )


def compared_balances() -> QuerySet[Any]:
    """With `rebuilt` and `difference`. What Cuadra has collected or written off since does not move them."""
    since = Movement.objects.filter(
        loan=OuterRef("loan"),
        kind__in=[Movement.Kind.PAYMENT, Movement.Kind.WRITE_OFF],
        value_date__gte=OuterRef("stated_on"),
        imported=False,
        reversed_by=None,
    )
    repaid = Subquery(since.values("loan").annotate(total=Sum("principal")).values("total"))
    rebuilt = F("loan__balance") + Coalesce(repaid, Value(0), output_field=CentsField())
    return StatedBalance.objects.annotate(rebuilt=ExpressionWrapper(rebuilt, CentsField())).annotate(
        difference=ExpressionWrapper(F("rebuilt") - F("amount"), CentsField())
    )


def tally(balances: QuerySet[Any]) -> dict[str, int]:
    compared, agreeing = balances.count(), balances.filter(difference=0).count()
    return {"compared": compared, "agreeing": agreeing, "differing": compared - agreeing}
