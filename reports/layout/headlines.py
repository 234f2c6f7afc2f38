"""What heads a report, once for each currency: its main totals and a chart."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.money import Currency
from core.pages.charts import TONES, Chart, Series, Slice, share_bar, stacked_bars
from formulas.dates import ONE_DAY, add_months
from formulas.money import add_up
from reports.layout.report import ReportColumn, ReportLayout, ReportRow
from reports.layout.tables import printed

MOST_BARS = 62


class Headline(NamedTuple):
    currency: Currency
    figures: list[tuple[ReportColumn, Any]]
    chart: Chart | None


def _shares(group: ReportColumn, measure: ReportColumn, rows: list[ReportRow]) -> list[Slice]:
    shares = [
        Slice(
            "—" if row[group.slot] is None else printed(group, row[group.slot]),
            row[measure.slot],
            group.tones[row[group.slot]] if group.tones else None,
        )
        for row in rows
    ]
    if len(shares) <= TONES:
        return shares
    shares.sort(key=lambda share: -share.value)
    rest = add_up(Decimal(share.value) for share in shares[TONES - 1 :])
    return [*shares[: TONES - 1], Slice(_("Others"), rest)]


def _axis(group: ReportColumn, summary: list[ReportRow]) -> list[date]:
    """Every day or month from the first to the last, so that gaps show. Empty if there are too many to draw."""
    days = [row[group.slot] for row in summary]
    axis, last = [min(days)], max(days)
    while axis[-1] < last and len(axis) <= MOST_BARS:
        axis.append(axis[-1] + ONE_DAY if group.kind == "date" else add_months(axis[-1], 1))
    return axis if 1 < len(axis) <= MOST_BARS else []


def _chart(sheet: ReportLayout, group: ReportColumn, summary: list[ReportRow], currency: Currency) -> Chart:
    measure = sheet.measure(sheet.charted)
    title = f"{measure.label} · {currency.label}"
    rows = sheet.added_up((row for row in summary if row["the_currency"] == currency), [group])
    if group.kind not in ("date", "month"):
        return share_bar(title, _shares(group, measure, rows), currency=currency)
    axis, values = _axis(group, summary), {row[group.slot]: row[measure.slot] for row in rows}
    labels = [day.strftime("%d/%m" if group.kind == "date" else "%m/%Y") for day in axis]
    return stacked_bars(title, labels, [Series(measure.label, [values.get(day, 0) for day in axis])], currency=currency)


def headlines(sheet: ReportLayout, summary: list[ReportRow], group: ReportColumn | None) -> Iterator[Headline]:
    for total in sheet.added_up(summary, ()):
        currency = Currency(total["the_currency"])
        figures = [(measure, total[measure.slot]) for measure in map(sheet.measure, sheet.headline)]
        yield Headline(currency, figures, _chart(sheet, group, summary, currency) if group and sheet.charted else None)
