"""Steps for a group's figures, which are the sums of its members'."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, added, amount, number, text
from formulas.explain.parts import PARTS
from formulas.explain.rows import DEFERRED
from formulas.explain.steps import Step, step
from formulas.money import add_up
from formulas.rows import Row


def sum_step(symbol: str, name: str, shares: Sequence[Decimal]) -> Step:
    """Members with the same share are counted together."""
    counted, parts = Counter(shares), list[Expression]()
    for place, (share, members) in enumerate(counted.items(), 1):
        mark = f"_{place}" if len(counted) > 1 else ""
        meaning = text(_("%(name)s, for one member"), name=text(name))
        parts.append(number(f"M{mark}", _("Number of members"), members) * amount(symbol + mark, meaning, share))
    title = text(_("%(name)s, for the group"), name=text(name))
    return step(title, amount(f"{symbol}_g", title, add_up(shares)), added(*parts))


def group_row_steps(rows: Sequence[Row]) -> list[Step]:
    """From the members' rows of one date to the group's."""
    columns = (
        (*PARTS["principal"], [row.principal for row in rows]),
        (*PARTS["interest"], [row.interest for row in rows]),
        (*PARTS["charges"], [row.charges_total for row in rows]),
        ("DD", DEFERRED, [row.deferred_total for row in rows]),
        ("T", _("Total of the instalment"), [row.total for row in rows]),
        ("ITF", "ITF", [row.itf for row in rows]),
    )
    return [sum_step(symbol, name, shares) for symbol, name, shares in columns if any(shares)]
