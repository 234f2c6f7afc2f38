"""The portfolio and the savings of each currency, from the summaries that the day close stores."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Sum
from django.utils import timezone
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _

from core.access import within_branch
from core.models import Staff
from core.money import Currency
from core.pages.charts import Chart, Series, stacked_bars
from reports.layout.report import percentage
from reports.models import Summary
from reports.summaries import FIGURES, trend_days


@dataclass(frozen=True)
class Trend:
    """One currency's totals on each day, oldest first."""

    currency: Currency
    days: list[date]
    figures: dict[str, list[Any]]

    @property
    def latest(self) -> dict[str, Any]:
        return {name: values[-1] for name, values in self.figures.items()}

    @property
    def portfolio(self) -> Decimal:
        return Decimal(sum(self.latest[name] for name in ("current", "late", "at_risk")))

    @property
    def par(self) -> Decimal:
        return percentage(self.latest["at_risk"], self.portfolio)

    def _chart(self, title: str, series: list[Series]) -> Chart:
        labels = [format_date(day, "M y").capitalize() for day in self.days]
        return stacked_bars(f"{title} · {self.currency.label}", labels, series, currency=self.currency)

    def portfolio_chart(self) -> Chart:
        parts = (("current", _("Up to date"), 1), ("late", _("Up to 30 days late"), 2), ("at_risk", _("At risk"), 5))
        return self._chart(_("Portfolio"), [Series(label, self.figures[name], tone) for name, label, tone in parts])

    def savings_chart(self) -> Chart:
        series = [Series(_("Savings"), self.figures["savings"], 3)]
        if any(self.figures["deposits"]):
            series.append(Series(_("Term deposits"), self.figures["deposits"], 1))
        return self._chart(_("Savings"), series)


@dataclass(frozen=True)
class Overview:
    day: date
    taken_at: datetime
    trends: list[Trend]

    @property
    def day_had_ended(self) -> bool:
        return timezone.localdate(self.taken_at) > self.day


def overview_for(staff: Staff) -> Overview | None:
    """None before the first summary. Dollars appear only if there have been any."""
    latest = Summary.objects.order_by("-day").first()
    if latest is None:
        return None
    summaries = within_branch(Summary.objects.filter(day__in=trend_days(latest.day)), staff)
    rows = list(summaries.values_list("currency", "day").annotate(*map(Sum, FIGURES)).order_by("day"))
    trends = []
    for currency in Currency:
        own = [row[1:] for row in rows if row[0] == currency]
        if own and (currency == Currency.PEN or any(any(row[1:]) for row in own)):
            days, *columns = map(list, zip(*own, strict=True))
            trends.append(Trend(currency, days, dict(zip(FIGURES, columns, strict=True))))
    return Overview(latest.day, latest.taken_at, trends)
