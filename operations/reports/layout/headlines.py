"""What heads a report, once for each currency: its main totals and a chart."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.charts import TONES, Chart, Series, Share, share_bar, stacked_bars
from core.money import Currency
from formulas.money import add_up
from operations.reports.layout.report import Column, Row, Sheet
from operations.reports.layout.tables import printed

MOST_BARS = 62
# From good to bad, for groups whose stored value is a rank.
RANK_TONES = (1, 3, 2, 4, 5, 6)


class Headline(NamedTuple):
    currency: Currency
    figures: list[tuple[Column, Any]]
    chart: Chart | None


def _shares(group: Column, measure: Column, rows: list[Row]) -> list[Share]:
    shares = [
        Share(
            "—" if row[group.slot] is None else printed(group, row[group.slot]),
            row[measure.slot],
            RANK_TONES[row[group.slot]] if isinstance(row[group.slot], int) else None,
        )
        for row in rows
    ]
    if len(shares) <= TONES:
        return shares
    shares.sort(key=lambda share: -share.value)
    rest = add_up(Decimal(share.value) for share in shares[TONES - 1 :])
    return [*shares[: TONES - 1], Share(_("Others"), rest)]


def _chart(group: Column, measure: Column, rows: list[Row], currency: Currency) -> Chart | None:
    title = f"{measure.label} · {currency.label}"
    if group.kind not in ("date", "month"):
        return share_bar(title, _shares(group, measure, rows), currency=currency)
    if not 1 < len(rows) <= MOST_BARS:
        return None
    labels = [row[group.slot].strftime("%d/%m" if group.kind == "date" else "%m/%Y") for row in rows]
    return stacked_bars(title, labels, [Series(measure.label, [row[measure.slot] for row in rows])], currency=currency)


def headlines(sheet: Sheet, summary: list[Row], group: Column | None) -> list[Headline]:
    measures, found = {measure.key: measure for measure in sheet.measures}, []
    for total in sheet.added_up(summary, ()):
        currency, chart = Currency(total["the_currency"]), None
        if group and sheet.charted:
            rows = sheet.added_up((row for row in summary if row["the_currency"] == currency), [group])
            chart = _chart(group, measures[sheet.charted], rows, currency)
        figures = [(measures[key], total[measures[key].slot]) for key in sheet.headline]
        found.append(Headline(currency, figures, chart))
    return found
