"""The ITF rate of each day."""

from datetime import date
from decimal import Decimal

from django.db.models import Exists

from core.models import Institution
from products.models import ItfRate

_WITHHELD = ItfRate.objects.filter(~Exists(Institution.objects.filter(withholds_itf=False))).values_list(
    "since", "rate"
)


class ItfRates:
    """The dated table, read once: for callers that ask about many days."""

    def __init__(self) -> None:
        self._newest_first = sorted(_WITHHELD.all(), reverse=True)

    def on(self, day: date) -> Decimal:
        return next((rate.normalize() for since, rate in self._newest_first if since <= day), Decimal(0))


def itf_rate_on(day: date) -> Decimal:
    """A percentage; zero if the institution does not withhold the tax."""
    return ItfRates().on(day)
