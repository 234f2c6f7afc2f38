"""A file as it was understood: its rows, how each column was read, and what is wrong with it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.refusals import engine_refusals
from imports.reading.columns import SheetColumn

MOST_ROWS_NAMED = 8
MOST_REMARKS = 30


class SheetProblem(NamedTuple):
    """`row` is the number that the person sees in Excel, or None for the file as a whole."""

    row: int | None
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        place = [_("Row %(row)s") % {"row": self.row} if self.row else "", self.column]
        where = ", ".join(filter(None, place)) + (f" («{self.value}»)" if self.value else "")
        return f"{where}: {self.cause}" if where else self.cause


class Heading(NamedTuple):
    """A column of the file. `column` is None if it is not used. One that comes from titles has no letter."""

    letter: str
    text: str
    column: SheetColumn | None
    key: str = ""
    example: str = ""
    style: str = ""
    is_said: bool = False


class Filed(NamedTuple):
    """Where a row's money goes in the books, for totals that the lender can tie to its own."""

    branch: str
    product: str
    amount: Decimal
    is_written_off: bool = False


@dataclass(slots=True)
class SheetRow:
    """`values` has a key for each column in the file. `currency` is the one that its cells state, if any."""

    number: int
    values: dict[str, Any] = field(default_factory=dict)
    currency: str = ""
    refused: tuple[str, ...] = ()
    is_known: bool = False
    lacks_document_type: bool = False
    doubt: str = ""
    filed: Filed | None = None

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    @property
    def is_sound(self) -> bool:
        return not self.refused


@dataclass
class Sheet:
    """`codes` counts the rows with each code, by column name. `label` tells a file's second table from its first."""

    columns: Sequence[SheetColumn]
    label: str = ""
    name: str = ""
    source: str = ""
    headings: list[Heading] = field(default_factory=list)
    rows: list[SheetRow] = field(default_factory=list)
    problems: list[SheetProblem] = field(default_factory=list)
    remarks: dict[str, list[int]] = field(default_factory=dict)
    codes: dict[str, dict[str, int]] = field(default_factory=dict)
    refused_codes: set[tuple[str, str]] = field(default_factory=set)
    sheet_names: list[str] = field(default_factory=list)
    companion: "Sheet | None" = None

    def heading_of(self, name: str) -> str:
        """The file's own heading for a column, or else its label."""
        in_file = (heading.text for heading in self.headings if heading.column and heading.column.name == name)
        return next(in_file, "") or next((str(column.label) for column in self.columns if column.name == name), "")

    def has(self, name: str) -> bool:
        return any(heading.column and heading.column.name == name for heading in self.headings)

    def was_said(self, name: str) -> bool:
        """Whether a person chose this column, so that its heading need not prove what it is."""
        return any(heading.is_said and heading.column and heading.column.name == name for heading in self.headings)

    def sound_rows(self) -> list[SheetRow]:
        return [row for row in self.rows if row.is_sound]

    def refuse(self, row: SheetRow, name: str, cause: str, value: object = None) -> None:
        """A cell is reported once: whatever else is wrong with it follows from the first cause."""
        if name in row.refused:
            return
        row.refused += (name,)
        shown = row[name] if value is None else value
        shown = f"{shown:%d/%m/%Y}" if hasattr(shown, "year") else "" if shown is None else str(shown)
        if name in self.codes:
            self.refused_codes.add((name, shown[:80]))
        self.add_problem(row.number, self.heading_of(name), cause, shown[:80])

    def add_problem(self, row_number: int | None, column: str, cause: str, value: str = "") -> None:
        self.problems.append(SheetProblem(row_number, " › ".join(filter(None, (self.label, column))), value, cause))

    def leave_out(self, reasons: dict[int, str]) -> None:
        """By row number. What is wrong with a row that stays out does not matter."""
        if reasons:
            for number, reason in reasons.items():
                self.remark(reason, number)
            self.rows = [row for row in self.rows if row.number not in reasons]
            self.problems = [problem for problem in self.problems if problem.row not in reasons]

    def doubt(self, row: SheetRow, general: str, particular: str) -> None:
        """A row that comes in, and that the person should look at first."""
        row.doubt = f"{row.doubt} {particular}".strip()
        self.remark(general, row.number)

    def absorb_companion(self) -> None:
        """Move what was found in the second table to this one, where the person looks."""
        if other := self.companion:
            self.problems += other.problems
            for text, rows in other.remarks.items():
                self.remarks.setdefault(f"{other.label}: {text}", []).extend(rows)
            other.problems, other.remarks = [], {}

    def expect_currency(self, row: SheetRow, currency: str) -> None:
        if row.currency not in ("", currency):
            cause = _("This is in %(marked)s, and the loan or account is in %(expected)s.")
            self.refuse(row, "amount", cause % {"marked": row.currency, "expected": currency})
        row.currency = currency

    def refuse_file(self, cause: str, column: str = "") -> None:
        """For what makes every row pointless to check."""
        self.add_problem(None, column, cause)
        self.rows = []

    def refuse_missing_column(self, name: str) -> None:
        self.refuse_file(_("The file has no column with this heading."), self.heading_of(name))

    @contextmanager
    def refusals_of(self, row: SheetRow, **columns: str) -> Iterator[None]:
        """List a service's refusal under the row. `columns` gives the column of each field that is named otherwise."""
        try:
            with engine_refusals():
                yield
        except ValidationError as refusal:
            for name, errors in refusal.update_error_dict({}).items():
                self.refuse(row, columns.get(name, name), " ".join(ValidationError(errors).messages))

    def remark(self, text: str, row_number: int | None = None) -> None:
        """Something that the person should know, and that does not stop the import."""
        if text not in self.remarks and len(self.remarks) >= MOST_REMARKS:
            text = _("There are more remarks like these.")
        self.remarks.setdefault(text, []).extend([row_number] if row_number else [])

    @property
    def notices(self) -> list[str]:
        return [f"{text} {_rows_named(rows)}".strip() for text, rows in self.remarks.items()]

    @property
    def sorted_problems(self) -> list[SheetProblem]:
        return sorted(self.problems, key=lambda problem: problem.row or 0)


def _rows_named(numbers: list[int]) -> str:
    named = ", ".join(map(str, numbers[:MOST_ROWS_NAMED]))
    if len(numbers) > MOST_ROWS_NAMED:
        return _("Rows %(rows)s and %(count)s more.") % {"rows": named, "count": len(numbers) - MOST_ROWS_NAMED}
    if len(numbers) > 1:
        return _("Rows %(rows)s.") % {"rows": named}
    return _("Row %(row)s") % {"row": named} + "." if numbers else ""
