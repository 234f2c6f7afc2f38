"""A schedule laid out for pages and PDFs: a column for each charge, totals, and its charts."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.pages.charts import Chart, Series, Slice, share_bar, stacked_bars
from formulas.money import ZERO
from formulas.rows import Row, Totals, totals_of

MOST_BARS = 120
DEFERRED = ""  # No charge can have an empty code.


class ScheduleLine(NamedTuple):
    number: int
    row: Row
    charges: list[Decimal]


class ScheduleTable:
    """`charge_names` may name more charges than the rows bear: only those borne get a column.

    Deferred debt gets one after them, under the code `DEFERRED`.
    """

    def __init__(
        self, rows: Sequence[Row], charge_names: Mapping[str, str], currency: str, first_number: int = 1
    ) -> None:
        self.rows, self.currency, self.first_number = rows, currency, first_number
        self.totals: Totals = totals_of(rows)
        self.codes = list(self.totals.charges)
        self._names = [charge_names.get(code, code) for code in self.codes]
        self.charge_totals = list(self.totals.charges.values())
        if self.totals.deferred:
            self.codes.append(DEFERRED)
            self.charge_totals.append(self.totals.deferred_total)

    @property
    def charge_names(self) -> list[str]:
        return [*self._names, *([_("Deferred debt")] if self.totals.deferred else [])]

    @property
    def has_cut_rows(self) -> bool:
        return any(row.cut for row in self.rows)

    @cached_property
    def lines(self) -> list[ScheduleLine]:
        return [
            ScheduleLine(
                number, row, [row.charges.get(code, ZERO) if code else row.deferred_total for code in self.codes]
            )
            for number, row in enumerate(self.rows, start=self.first_number)
        ]

    @property
    def charges(self) -> list[tuple[str, Decimal]]:
        return list(zip(self.charge_names, self.charge_totals, strict=True))

    @cached_property
    def shares(self) -> Chart:
        parts = [(_("Principal"), self.totals.principal), (_("Interest"), self.totals.interest), *self.charges]
        return share_bar(_("Where the money goes"), [Slice(*part) for part in parts], currency=self.currency)

    @cached_property
    def bars(self) -> Chart | None:
        if not 1 < len(self.rows) <= MOST_BARS:
            return None
        series = [
            Series(_("Principal"), [row.principal for row in self.rows]),
            Series(_("Interest"), [row.interest for row in self.rows]),
            *(Series(name, [line.charges[at] for line in self.lines]) for at, name in enumerate(self.charge_names)),
        ]
        labels = [str(line.number) for line in self.lines]
        return stacked_bars(_("What each instalment pays"), labels, series, currency=self.currency)
