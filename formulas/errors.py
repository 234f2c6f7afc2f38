"""Refusals. Each names its field and keeps its template, so that an interface can translate it."""

import dataclasses
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal


def gettext_noop(text: str) -> str:
    """Mark English text for extraction. Whoever shows it translates it."""
    return text


@dataclasses.dataclass(frozen=True, slots=True)
class Problem:
    field: str
    template: str
    params: Mapping[str, object] = dataclasses.field(default_factory=dict)

    @property
    def message(self) -> str:
        return self.template % self.params

    def at(self, path: str) -> "Problem":
        return Problem(path, self.template, self.params)

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Invalid(Exception):
    """Everything that is wrong with an input, at once."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def problem(path: str, template: str, /, **params: object) -> Problem:
    """A problem whose amounts and dates are written the Peruvian way."""
    return Problem(path, template, {name: _written(value) for name, value in params.items()})


def refusal(path: str, template: str, /, **params: object) -> Invalid:
    return Invalid([problem(path, template, **params)])


def refuse_any(problems: Iterable[Problem]) -> None:
    if found := tuple(problems):
        raise Invalid(found)


def _written(value: object) -> str:
    if isinstance(value, date):
        return f"{value:%d/%m/%Y}"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return f"{value:,}" if isinstance(value, int) else str(value)
