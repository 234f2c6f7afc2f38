"""The ITF rate of each day."""

from datetime import date
from decimal import Decimal

from core.models import Institution
from products.models import ItfRate


class ItfRates:
    """The dated table, read once: for callers that ask about many days."""

    def __init__(self) -> None:
        withholds = not Institution.objects.filter(withholds_itf=False).exists()
        self._newest_first = list(ItfRate.objects.order_by("-since").values_list("since", "rate")) if withholds else []

    def on(self, day: date) -> Decimal:
        return next((rate.normalize() for since, rate in self._newest_first if since <= day), Decimal(0))


def itf_rate_on(day: date) -> Decimal:
    """A percentage; zero if the institution does not withhold the tax."""
    return ItfRates().on(day)
