"""Charts drawn on the server as SVG. A template prints one like any other value: `{{ chart }}`.

Widths are percentages and heights are pixels, so a chart fills any panel while its text keeps its size.
"""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django_stubs_ext import StrOrPromise

from core.money import format_amount, format_money

# As the style sheet has them.
COLOURS = dict(enumerate(("#0f6b63", "#e0a030", "#4a86c0", "#9568a8", "#c8604c", "#7d8b91"), 1))
TONES = len(COLOURS)
PLOT_TOP, PLOT_BOTTOM = 10, 190
MOST_LABELS = 6
MOST_GRID_STEPS = 4
WIDEST_BAR = 12


class Series(NamedTuple):
    """One colour of a bar chart, with a value for each label. `tone` is 1 to 6; by default, its place."""

    name: StrOrPromise
    values: Sequence[Decimal | int]
    tone: int | None = None


class Slice(NamedTuple):
    name: StrOrPromise
    value: Decimal | int
    tone: int | None = None


@dataclass(frozen=True)
class Chart:
    """Drawn when it is printed, in the page's language. With nothing to show it is false, and prints nothing."""

    template: str
    context: dict[str, Any] | None

    def __bool__(self) -> bool:
        return self.context is not None

    def __str__(self) -> str:
        return render_to_string(self.template, self.context) if self else SafeString()

    @property
    def picture(self) -> str:
        """A bar chart as a data URI, for a PDF, where a picture takes no style from its page."""
        svg = render_to_string("core/charts/bars.svg", {**(self.context or {}), "colours": COLOURS})
        return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def stacked_bars(title: StrOrPromise, labels: Sequence[str], series: Sequence[Series], *, currency: str = "") -> Chart:
    """A bar for each label, with the first series at the bottom. A negative value is listed but not drawn."""
    columns = list(zip(*(each.values for each in series), strict=True))
    tallest = max((sum(max(float(value), 0) for value in column) for column in columns), default=0)
    if not tallest:
        return Chart("", None)
    step = _grid_step(tallest)
    lines = math.ceil(tallest / step)
    scale = (PLOT_BOTTOM - PLOT_TOP) / (lines * step)
    slot = 100 / len(labels)
    width = min(slot * 0.72, WIDEST_BAR)
    legend = [{"name": each.name, "tone": _tone(each.tone, place)} for place, each in enumerate(series)]
    bars = [
        {
            "label": label,
            "labelled": place % math.ceil(len(labels) / MOST_LABELS) == 0,
            "middle": _percent((place + 0.5) * slot),
            "x": _percent((place + 0.5) * slot - width / 2),
            "parts": _stack(column, legend, scale, currency),
        }
        for place, (label, column) in enumerate(zip(labels, columns, strict=True))
    ]
    grid = [{"y": round(PLOT_BOTTOM - line * step * scale), "label": _tick(line * step)} for line in range(lines + 1)]
    context = {"title": title, "legend": legend, "bars": bars, "grid": grid, "width": _percent(width)}
    return Chart("core/charts/bars.html", context)


def share_bar(title: StrOrPromise, shares: Sequence[Slice], *, currency: str = "") -> Chart:
    """One bar split in proportion, with each share's figure and percentage in the legend."""
    sizes = [max(float(share.value), 0) for share in shares]
    if not (whole := sum(sizes)):
        return Chart("", None)
    parts = [
        {
            "name": share.name,
            "tone": _tone(share.tone, place),
            "figure": _figure(share.value, currency),
            "percentage": f"{100 * size / whole:.1f}%",
            "x": _percent(100 * sum(sizes[:place]) / whole),
            "width": _percent(100 * size / whole),
        }
        for place, (share, size) in enumerate(zip(shares, sizes, strict=True))
    ]
    return Chart("core/charts/shares.html", {"title": title, "parts": parts})


def _stack(
    column: Sequence[Decimal | int], legend: Sequence[dict[str, Any]], scale: float, currency: str
) -> list[dict[str, Any]]:
    parts, top = [], float(PLOT_BOTTOM)
    for value, entry in zip(column, legend, strict=True):
        height = max(float(value), 0) * scale
        top -= height
        parts.append({**entry, "y": f"{top:.2f}", "height": f"{height:.2f}", "figure": _figure(value, currency)})
    return parts


def _grid_step(tallest: float) -> int:
    """The smallest round number that reaches the tallest bar in a few steps."""
    magnitude: int = 10 ** max(0, math.floor(math.log10(tallest / MOST_GRID_STEPS)))
    return next(size * magnitude for size in (1, 2, 5, 10) if size * magnitude * MOST_GRID_STEPS >= tallest)


def _tick(value: int) -> str:
    return f"{value / 1e6:,g} M" if value >= 1_000_000 else f"{value:,}"


def _tone(chosen: int | None, place: int) -> int:
    return chosen or place % TONES + 1


def _percent(value: float) -> str:
    return f"{value:.3f}%"


def _figure(value: Decimal | int, currency: str) -> str:
    if currency:
        return format_money(Decimal(value), currency)
    return format_amount(value) if isinstance(value, Decimal) else f"{value:,}"
