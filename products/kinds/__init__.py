"""How each kind of product drafts, checks, describes and discloses its tariff."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, assert_never

from products.kinds.deposits import DepositProduct
from products.kinds.loans import LoanProduct
from products.kinds.savings import SavingsProduct
from products.models import Product, TariffVersion
from products.pricing.caps import Objections
from products.wording import Section


class ProductKind(Protocol):
    """What a tariff version's life asks of its kind of product."""

    def fill_first(self, version: TariffVersion) -> None:
        """Give a product's first draft the plainest tariff that works."""

    def fill_copy(self, version: TariffVersion, source: TariffVersion) -> None:
        """Give a draft the tariff of `source`, with the typical operation moved to the draft's date."""

    def incoherences(self, version: TariffVersion) -> Iterator[tuple[str, str]]:
        """Settings that make no sense together, each after its field or list of rows. Not even a draft may have any."""

    def objections(self, version: TariffVersion, today: date) -> Objections:
        """What stops its approval, and what the approver is warned of."""

    def infringements(self, version: TariffVersion) -> Iterator[str]:
        """Rules that it breaks on any date. They stop an approval, and flag a version that is already approved."""

    def sample(self, version: TariffVersion) -> dict[str, Any]:
        """The typical operation worked out, for the editor. It refuses one that cannot be."""

    def figures(self, version: TariffVersion, example: TariffVersion) -> dict[str, Decimal]:
        """The main figures of `example`'s typical operation under `version`, by label."""

    def sections(self, version: TariffVersion) -> list[Section]: ...

    def document(self, version: TariffVersion) -> tuple[str, dict[str, Any]]:
        """The template and the context of its disclosure."""


def kind_of(product: Product) -> ProductKind:
    match kind := Product.Kind(product.kind):
        case Product.Kind.LOAN | Product.Kind.GROUP:
            return LoanProduct()
        case Product.Kind.SAVINGS:
            return SavingsProduct()
        case Product.Kind.DEPOSIT:
            return DepositProduct()
    assert_never(kind)
