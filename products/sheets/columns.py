"""What a pasted column can be, and which of those it is: by its heading, and by how near its figures come."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from statistics import fmean
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.typed.text import fold
from formulas.money import CENT, ZERO, add_up, round_to
from formulas.rows import Row
from products.pricing.offers import Offer
from products.sheets.reading import Value

# How far, from 0 to 1, a column with no known heading may be from a figure and still be taken for it.
UNNAMED_REACH = 0.5
MISNAMED_REACH = 0.1
# With this share of wrong cells or fewer, the others show what a column is, however far off those are.
MOST_MISSES = 0.75


class ScheduleFigure(NamedTuple):
    """A column of the true schedule. `unrounded` is what a spreadsheet that carries its decimals has instead."""

    key: str
    label: str
    values: Sequence[date | Decimal]
    unrounded: Sequence[Decimal] | None = None
    is_amount: bool = True
    adds_up: bool = True
    places: int = 2


def figures_of(offer: Offer) -> dict[str, ScheduleFigure]:
    """Where two are equal, as the instalment with and without an ITF of zero, the earlier is the likelier."""
    rows, start = offer.schedule.rows, offer.terms.disbursed_on

    def each(read: Callable[[Row], date | Decimal]) -> list[date | Decimal]:
        return [read(row) for row in rows]

    def carried(*names: str) -> list[Decimal] | None:
        if not all(row.unrounded for row in rows):
            return None
        return [add_up(getattr(row.unrounded, name) for name in names) for row in rows]

    def plain(key: str, label: str, values: Sequence[date | Decimal]) -> ScheduleFigure:
        return ScheduleFigure(key, label, values, is_amount=False, adds_up=key == "days")

    figures = [
        plain("number", _("No."), [Decimal(number) for number in range(1, len(rows) + 1)]),
        plain("due_on", _("Due date"), each(lambda row: row.due_on)),
        plain("starts_on", _("Start of the period"), each(lambda row: row.starts_on)),
        plain("days", _("Days"), each(lambda row: Decimal(row.days))),
        plain("elapsed", _("Days elapsed"), each(lambda row: Decimal((row.due_on - start).days))),
        ScheduleFigure("principal", _("Principal"), each(lambda row: row.principal), carried("principal")),
        ScheduleFigure("interest", _("Interest"), each(lambda row: row.interest), carried("interest")),
        *(
            ScheduleFigure(f"charge:{code}", name, [row.charges.get(code, ZERO) for row in rows])
            for code, name in zip(offer.table.codes, offer.table.charge_names, strict=True)
        ),
        ScheduleFigure("total", _("Instalment"), each(lambda row: row.total)),
        ScheduleFigure("balance", _("Balance"), each(lambda row: row.balance), adds_up=False),
        ScheduleFigure("itf", "ITF", each(lambda row: row.itf)),
        ScheduleFigure("charges", _("All charges"), each(lambda row: row.charges_total)),
        ScheduleFigure(
            "opening", _("Opening balance"), each(lambda row: row.opening), carried("opening"), adds_up=False
        ),
        ScheduleFigure(
            "bare",
            _("Principal plus interest"),
            each(lambda row: add_up((row.principal, row.interest))),
            carried("principal", "interest"),
        ),
        ScheduleFigure("taxed", _("Instalment plus ITF"), each(lambda row: add_up((row.total, row.itf)))),
    ]
    return {figure.key: figure for figure in figures}


def named_by(heading: str, figures: dict[str, ScheduleFigure]) -> list[ScheduleFigure]:
    """The figures that a heading can mean. "Cuota" heads the row's number as often as its amount."""
    text = fold(heading)
    charges = [key for key in figures if key.startswith("charge:")]
    own = [key for key in charges if any(word[:5] in text for word in _telling_words(figures[key].label))]
    meanings = (
        (r"saldo|balance|deuda", ["balance", "opening"]),
        (r"depos|abono", ["deposits"]),
        (r"retiro|withdraw", ["withdrawals"]),
        (r"manten|comisi", ["fee"]),
        (r"fecha|venc|date|^f\.", ["due_on", "starts_on"]),
        (r"\bdias?\b|days", ["days", "elapsed"]),
        (r"cuota|total|pago|insta|payment|\+", [*own, "total", "bare", "taxed", "charges", "number"]),
        (r"itf", ["itf"]),
        (r"interes", ["interest", "accrued"]),
        (r"amort|capital|principal", ["principal", "opening", "balance"]),
        (r"segur|comisi|gasto|insur|fee|charge", [] if own else [*charges, "charges"]),
        (r"^(n|no|nro|num|numero|mes|periodo|item)\W*$|^#", ["number"]),
    )
    keys = {*own, *(key for pattern, meant in meanings if re.search(pattern, text) for key in meant)}
    return [figure for key, figure in figures.items() if key in keys]


def _telling_words(name: str) -> list[str]:
    return [word for word in fold(name).split() if len(word) > 2 and word not in ("seguro", "comision", "del", "por")]


def identify(
    heading: str, cells: Sequence[tuple[int, Value]], figures: dict[str, ScheduleFigure]
) -> ScheduleFigure | None:
    """`cells` pairs each value with the place of its row in the true schedule."""

    def fit(figure: ScheduleFigure) -> tuple[float, float]:
        """The share of cells that miss, and then by how much."""
        distances = [_distance(value, figure.values[at]) for at, value in cells]
        return fmean(map(bool, distances)), fmean(distances)

    if all(value is None for _at, value in cells):
        return None  # Words, such as the names of the months.
    named = named_by(heading, figures)
    nearest = min(named or figures.values(), key=fit)
    misses, distance = fit(nearest)
    reach = MISNAMED_REACH if heading else UNNAMED_REACH
    return nearest if named or distance < reach or misses <= MOST_MISSES else None


def _distance(pasted: Value, true: date | Decimal) -> float:
    if isinstance(pasted, date) and isinstance(true, date):
        # A column of dates is a column of dates, however wrong.
        days = abs((pasted - true).days)
        return MISNAMED_REACH * days / (days + 30)
    if isinstance(pasted, Decimal) and isinstance(true, Decimal):
        gap = abs(round_to(pasted, 2) - round_to(true, 2))
        return min(1, float(gap / max(abs(pasted), true, CENT)))
    return 1
