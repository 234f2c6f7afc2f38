"""A file's money by currency, branch and product, with the subtotals that a lender's books have."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.money import Currency
from formulas.money import add_up


class TotalLine(NamedTuple):
    branch: str
    product: str
    rows: int
    amount: Decimal
    currency: str
    is_total: bool


def _added(branch: str, product: str, parts: Sequence[dict[str, Any]], *, is_total: bool = True) -> TotalLine:
    amount = add_up(Decimal(each["amount"]) for each in parts)
    return TotalLine(branch, product, sum(each["rows"] for each in parts), amount, parts[0]["currency"], is_total)


def total_lines(breakdown: Sequence[dict[str, Any]]) -> Iterator[TotalLine]:
    """`breakdown` is a batch's, in its order. What was written off is added up apart, as it is off the books."""
    for (currency, is_written_off), found in groupby(breakdown, itemgetter("currency", "is_written_off")):
        parts, mark = list(found), f" ({_('written off')})" if is_written_off else ""
        branches, products = (sorted({each[name] for each in parts}) for name in ("branch", "product"))
        for branch in branches:
            own = [each for each in parts if each["branch"] == branch]
            yield from (_added(branch, each["product"] + mark, [each], is_total=False) for each in own)
            if len(own) > 1 and len(branches) > 1:
                yield _added(branch, _("All products"), own)
        if len(products) > 1 and len(branches) > 1:
            for product in products:
                yield _added(_("All branches"), product, [each for each in parts if each["product"] == product])
        label = _("Written off, in %(currency)s") if is_written_off else _("Total in %(currency)s")
        yield _added(label % {"currency": Currency(currency).label.lower()}, "", parts)
