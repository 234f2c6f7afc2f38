"""What the tariffs say about many accounts, read once."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property

from formulas.savings_rates import Rate
from products.models import Product
from products.pricing.taxes import ItfRates
from savings.models import SavingsAccount


class Tariffs:
    def __init__(self, product_ids: Iterable[int]) -> None:
        self.products = Product.objects.prefetch_related("versions").in_bulk(set(product_ids))
        self._rates: dict[tuple[int, str], list[Rate]] = {}

    def rates(self, account: SavingsAccount) -> list[Rate]:
        key = account.product_id, account.currency
        if key not in self._rates:
            self._rates[key] = self.products[account.product_id].savings_rates(account.currency)
        return self._rates[key]

    def itf_rate(self, account: SavingsAccount, day: date) -> Decimal:
        version = self.products[account.product_id].version_on(day)
        taxed = version is not None and version.savings.itf and not account.itf_exempt
        return self._itf_rates.on(day) if taxed else Decimal(0)

    @cached_property
    def _itf_rates(self) -> ItfRates:
        return ItfRates()
