"""Each pasted cell against the figure that the formulas give."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from formulas.errors import Invalid
from formulas.money import CENT, ZERO, add_up, round_to
from formulas.tcea import cost_of, financed_by, flows_of, upfront_in_tcea
from products.pricing.offers import Offer
from products.sheets.columns import ScheduleFigure, figures_of, identify
from products.sheets.reading import PastedSheet, Value

IGNORE = "ignore"


class ComparedCell(NamedTuple):
    """`expected` is set only if the cell differs."""

    text: str
    expected: str = ""
    by_a_cent: bool = False
    compared: bool = True


class ComparedRow(NamedTuple):
    number: int
    cells: list[ComparedCell]


class ComparedColumn(NamedTuple):
    """`chosen` is what the person said it is, if they overruled the guess."""

    heading: str
    figure: ScheduleFigure | None
    chosen: str


@dataclass(frozen=True)
class Comparison:
    """A loan's has its `offer` and the TCEAs. `subject` says which of several tables the sheet was taken for."""

    figures: list[ScheduleFigure]
    columns: list[ComparedColumn]
    lines: list[ComparedRow]
    totals: list[ComparedCell]
    missing: list[int]
    surplus: list[str]
    unread: list[str]
    subject: str = ""
    offer: Offer | None = None
    stated_tcea: Decimal | None = None
    implied_tcea: Decimal | None = None

    @property
    def cells(self) -> list[ComparedCell]:
        return [
            cell for cells in (*(line.cells for line in self.lines), self.totals) for cell in cells if cell.compared
        ]

    @property
    def differences(self) -> int:
        return sum(bool(cell.expected) for cell in self.cells)

    @property
    def by_column(self) -> list[tuple[str, int, str]]:
        """Each column that differs, in how many rows, and in which."""
        found = []
        for place, column in enumerate(self.columns):
            if column.figure and (numbers := [line.number for line in self.lines if line.cells[place].expected]):
                found.append((column.figure.label, len(numbers), ranges(numbers)))
        return found

    @property
    def missing_rows(self) -> str:
        return ranges(self.missing)

    @property
    def skipped_columns(self) -> list[str]:
        return [
            column.heading or str(place + 1)
            for place, column in enumerate(self.columns)
            if column.figure is None and any(line.cells[place].text for line in self.lines)
        ]

    @property
    def tcea_differs(self) -> bool:
        if self.offer is None or self.stated_tcea is None:
            return False
        return round_to(self.stated_tcea, 2) != self.offer.schedule.tcea

    @property
    def agrees(self) -> bool:
        return bool(self.cells) and not (self.differences or self.tcea_differs or self.surplus)


def closest(comparisons: Iterable[Comparison]) -> Comparison:
    """The one with most cells that agree, and then with fewest rows left over."""
    return max(comparisons, key=lambda each: (len(each.cells) - each.differences, -len(each.missing)))


def compare_sheet(offer: Offer, sheet: PastedSheet, tcea: Decimal | None, chosen: Mapping[int, str]) -> Comparison:
    found = compare_table(figures_of(offer), sheet, chosen)
    values = [[sheet.value(cell.text) for cell in line.cells] for line in found.lines]
    implied = None if found.missing or found.surplus else _implied_tcea(offer, found.columns, values)
    return replace(found, offer=offer, stated_tcea=sheet.tcea if tcea is None else tcea, implied_tcea=implied)


def compare_table(figures: dict[str, ScheduleFigure], sheet: PastedSheet, chosen: Mapping[int, str]) -> Comparison:
    count = len(figures["number"].values)
    values = [[sheet.value(cell) for cell in cells] for cells in sheet.rows]
    places = _places(values, figures)
    kept = [(at, cells, read) for at, cells, read in zip(places, sheet.rows, values, strict=True) if at < count]
    if not kept:
        raise ValidationError({"sheet": _("Its rows are numbered past this loan's last instalment.")})
    columns = []
    for place, heading in enumerate(sheet.headings or [""] * len(sheet.rows[0])):
        said = chosen.get(place, "")
        guess = identify(heading, [(at, read[place]) for at, _cells, read in kept], figures)
        columns.append(ComparedColumn(heading, None if said == IGNORE else figures.get(said, guess), said))
    lines = [
        ComparedRow(at + 1, [_row_cell(*each, at) for each in zip(cells, read, columns, strict=True)])
        for at, cells, read in kept
    ]
    totals = [_total_cell(text, sheet.value(text), column) for text, column in zip(sheet.totals, columns, strict=False)]
    missing = sorted(set(range(1, count + 1)) - {line.number for line in lines})
    surplus = [" ".join(cells) for at, cells in zip(places, sheet.rows, strict=True) if at >= count]
    return Comparison(list(figures.values()), columns, lines, totals, missing, surplus, sheet.unread)


def ranges(numbers: Sequence[int]) -> str:
    """3, 15–24"""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("–".join(map(str, run)) for run in runs)


def _places(values: list[list[Value]], figures: dict[str, ScheduleFigure]) -> list[int]:
    """Where each row belongs in the schedule: by its number, else by its due date, else in the order pasted."""
    due = {day: at for at, day in enumerate(figures["due_on"].values)}
    columns = list(zip(*values, strict=True))
    for column in [each for each in columns if any(value is not None for value in each)][:2]:
        numbers = [int(value) for value in column if isinstance(value, Decimal) and str(value).isdigit() and value]
        steps = [later - earlier for earlier, later in pairwise(numbers)]
        if numbers == list(figures["days"].values[: len(numbers)]) and numbers[:1] != [1]:
            continue
        if len(numbers) == len(values) and all(step > 0 for step in steps) and 2 * steps.count(1) >= len(steps):
            return [number - 1 for number in numbers]
    by_date = ([due[day] for day in column] for column in columns if all(day in due for day in column))
    return max((places for places in by_date if len(set(places)) == len(places)), default=list(range(len(values))))


def _row_cell(text: str, value: Value, column: ComparedColumn, at: int) -> ComparedCell:
    if (figure := column.figure) is None:
        return ComparedCell(text, compared=False)
    return _cell(text, value, figure, figure.values[at], figure.unrounded[at] if figure.unrounded else None)


def _total_cell(text: str, value: Value, column: ComparedColumn) -> ComparedCell:
    if (figure := column.figure) is None or not figure.adds_up or value is None:
        return ComparedCell(text, compared=False)
    total = add_up(each for each in figure.values if isinstance(each, Decimal))
    return _cell(text, value, figure, total, add_up(figure.unrounded) if figure.unrounded else None)


def _cell(
    text: str, value: Value, figure: ScheduleFigure, booked: date | Decimal, unrounded: Decimal | None
) -> ComparedCell:
    if isinstance(booked, date):
        return ComparedCell(text, "" if value == booked else f"{booked:%d/%m/%Y}")
    shown = f"{round_to(booked, figure.places):,f}" if figure.is_amount else f"{booked:.0f}"
    pasted = value if text else ZERO
    if pasted and isinstance(pasted, Decimal) and figure.key == "withdrawals":
        pasted = abs(pasted)
    if not isinstance(pasted, Decimal):
        return ComparedCell(text, shown)
    # A figure with four decimals may be printed with two or three.
    places = min(max(2, -int(pasted.as_tuple().exponent)), figure.places)
    pasted, booked = round_to(pasted, places), round_to(booked, places)
    if pasted == booked or (unrounded is not None and pasted == round_to(unrounded, places)):
        return ComparedCell(text)
    return ComparedCell(text, shown, by_a_cent=abs(pasted - booked) == CENT)


def _implied_tcea(offer: Offer, columns: list[ComparedColumn], values: list[list[Value]]) -> Decimal | None:
    """The TCEA of the sheet's own instalments, which tells a wrong schedule from a wrong TCEA."""
    place = next((at for at, column in enumerate(columns) if column.figure and column.figure.key == "total"), None)
    totals = [] if place is None else [read[place] for read in values]
    if not totals or not all(isinstance(total, Decimal) for total in totals):
        return None
    rows = [row._replace(total=total) for row, total in zip(offer.schedule.rows, totals, strict=True)]  # type: ignore[arg-type]
    if min(flows_of(rows, offer.terms.tariff)) <= 0:
        return None
    try:
        return cost_of(
            financed_by(rows) - upfront_in_tcea(offer.terms.tariff, offer.schedule.upfront),
            rows,
            offer.terms.tariff,
        ).tcea
    except (Invalid, ArithmeticError, ValueError):
        # Instalments out of all proportion to the amount have no TCEA worth showing.
        return None
