"""The ITF rate of each day."""

from datetime import date
from decimal import Decimal

from django.db.models import Exists, QuerySet

from core.models import Institution
from core.storage.compiled import CompiledQuery
from products.models import ItfRate


@CompiledQuery
def _withheld() -> QuerySet[ItfRate, tuple[date, Decimal]]:
    is_withheld = ~Exists(Institution.objects.filter(withholds_itf=False))
    return ItfRate.objects.filter(is_withheld).order_by("-since").values_list("since", "rate")


class ItfRates:
    """The dated table, read once: for callers that ask about many days."""

    def __init__(self) -> None:
        self._newest_first = _withheld.all()

    def on(self, day: date) -> Decimal:
        return next((rate.normalize() for since, rate in self._newest_first if since <= day), Decimal(0))


def itf_rate_on(day: date) -> Decimal:
    """A percentage; zero if the institution does not withhold the tax."""
    return ItfRates().on(day)
