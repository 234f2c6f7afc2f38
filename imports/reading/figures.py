"""The figures in cells. Whether the decimals follow a point or a comma is decided for a whole column."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from django.utils.translation import gettext as _

from core.typed import figures
from core.typed.figures import COMMA, POINT, Figure, Style
from core.typed.text import Unreadable
from formulas.money import CENT
from imports.reading.cells import Cell, Number
from imports.reading.columns import RATES, Holds

# Under this, a rate with no % sign may be a fraction: 0.4258 for 42.58%.
LOWEST_BARE_RATE = Decimal(2)
LOWEST_BARE_SMALL_RATE = Decimal("0.2")
_RATE_STEP = Decimal("0.000001")


def figure_in(cell: Cell) -> Figure | None:
    if isinstance(cell, Number):
        return Figure({POINT: cell.value, COMMA: cell.value}, cell.format.currency, cell.format.is_percent)
    return figures.figure_in(cell) if isinstance(cell, str) else None


def marks_shown(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells can be read with only one of the two marks."""
    written = (figure_in(cell) for cell in cells if isinstance(cell, str) and (POINT in cell or COMMA in cell))
    return Counter(next(iter(figure.readings)) for figure in written if figure and len(figure.readings) == 1)


def as_shown(cell: Number, holds: Holds) -> Number:
    """A computed cell has more decimals than it shows. An amount that shows more than two is left to be refused."""
    if holds is Holds.AMOUNT and cell.format.decimals == 2:
        step = CENT
    elif holds in RATES:
        step = _RATE_STEP
    else:
        return cell
    exact = round(cell.value, 8) if cell.value.adjusted() < 15 else None
    if exact is None or exact == (rounded := exact.quantize(step, ROUND_HALF_UP)):
        return cell
    return Number(rounded, cell.format)


def read_amount(cell: Cell, style: Style) -> tuple[Decimal, str]:
    """The amount, and the currency that it is marked with."""
    figure = figure_in(cell)
    return figures.read_amount(figure, style), figure.currency if figure else ""


def read_ratio(cell: Cell, style: Style) -> Decimal:
    value = figures.read_rate(figure_in(cell), style)
    return value.quantize(CENT) if value == value.quantize(CENT) else value


def read_rate(cell: Cell, style: Style, lowest_bare: Decimal = LOWEST_BARE_RATE) -> Decimal:
    value, figure = read_ratio(cell, style), figure_in(cell)
    if figure and 0 < value < lowest_bare and not figure.is_percent:
        message = _("It is ambiguous: it could be %(small)s%% or %(large)s%%. Write it with its %% sign.")
        raise Unreadable(message % {"small": f"{value.normalize():f}", "large": f"{(value * 100).normalize():f}"})
    return value


def read_count(cell: Cell) -> int:
    if not (whole := re.fullmatch(r"([0-9]{1,6})([.,]0{1,2})?( cuotas)?", str(cell), re.IGNORECASE)):
        raise Unreadable(_("That is not a whole number."))
    return int(whole[1])
